import { afterAll, beforeAll, beforeEach, type TestContext } from "vitest";
import { PostgresServer } from "./postgres-server.js";
import { findPostgres } from "./programs/postgres.js";

/** As long as a test may take. This only ends a start that hangs. */
const START_MS = 120_000;

/**
 * One PostgreSQL for the tests of a file, which each make their own database in it. On a machine
 * that has none, a test is skipped when it asks for it.
 */
export function sharedPostgres(): () => PostgresServer {
  let server: PostgresServer | undefined;
  let test: TestContext | undefined;
  beforeAll(async () => {
    if (findPostgres()) server = await PostgresServer.start();
  }, START_MS);
  beforeEach((context) => void (test = context));
  afterAll(() => server?.close(), START_MS);
  return () => {
    if (!test) throw new Error("PostgreSQL runs only during the tests.");
    return server ?? test.skip("There is no PostgreSQL server.");
  };
}
