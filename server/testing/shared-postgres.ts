import { afterAll, beforeAll } from "vitest";
import { PostgresServer } from "./postgres-server.js";

/** As long as a test may take. This only ends a start that hangs. */
const START_MS = 120_000;

/** One PostgreSQL for the tests of a file, which each make their own database in it. */
export function sharedPostgres(): () => PostgresServer {
  let server: PostgresServer | undefined;
  beforeAll(async () => {
    server = await PostgresServer.start();
  }, START_MS);
  afterAll(() => server?.close(), START_MS);
  return () => {
    if (!server) throw new Error("PostgreSQL runs only during the tests.");
    return server;
  };
}
