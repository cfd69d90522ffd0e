/** Where the programs that tests run are looked for, and where those that were fetched are kept. */
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";

export const IS_ROOT = process.getuid?.() === 0;

/** Root's home is closed to others, and PostgreSQL will not run as root. */
export const DOWNLOADS =
  process.env.REGRAFT_PROGRAMS ??
  (IS_ROOT ? "/var/cache/regraft-tests" : join(homedir(), ".cache", "regraft-tests"));

/** Every path at which one of `commands` is on the PATH. */
export function onPath(...commands: string[]): string[] {
  const suffix = process.platform === "win32" ? ".exe" : "";
  const folders = (process.env.PATH ?? "").split(delimiter);
  return commands
    .flatMap((command) => folders.map((folder) => join(folder, command + suffix)))
    .filter((path) => existsSync(path));
}

/** Makes `target` by way of another folder, so that an interrupted download leaves no half of it. */
export function fillFolder(target: string, fill: (draft: string) => void): void {
  mkdirSync(DOWNLOADS, { recursive: true });
  const scratch = mkdtempSync(join(DOWNLOADS, "partial-"));
  try {
    const draft = join(scratch, "draft");
    mkdirSync(draft);
    fill(draft);
    rmSync(target, { recursive: true, force: true });
    renameSync(draft, target);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

export interface Source {
  readonly name: string;
  readonly isAvailable: boolean;
  readonly fetch: () => void;
}

/** What `find` finds, if need be after fetching from each source in turn. It says what it does. */
export function findOrFetch(
  program: string,
  find: () => string | undefined,
  sources: readonly Source[],
): string | undefined {
  let found = find();
  for (const { name, isAvailable, fetch } of sources) {
    if (found || !isAvailable) continue;
    console.error(`The tests need ${program}, which is not installed. Fetching ${name}.`);
    try {
      fetch();
      found = find();
      console.error(found ? `${program} is now at ${found}` : "That build does not run here.");
    } catch (error) {
      console.error(`That failed: ${String(error)}`);
    }
  }
  return found;
}
