/** Vitest runs this once, before any test. */
import { getPostgres } from "./programs/postgres.js";

const RULE = "!".repeat(80);
const SKIPPED = `${RULE}
SKIPPED: every test of the relay on PostgreSQL. No server is installed, and none
could be fetched. Install PostgreSQL, put its initdb on the PATH, and run again.
${RULE}`;

export function setup(): (() => void) | undefined {
  if (getPostgres()) return undefined;
  if (process.env.CI) throw new Error("CI skips nothing, and there is no PostgreSQL server.");
  const warn = (): void => console.error(`\n${SKIPPED}\n`);
  warn();
  // Again after the results, where it is seen.
  return warn;
}
