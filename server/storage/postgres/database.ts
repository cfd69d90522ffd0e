import pg from "pg";
import { codeOf, messageOf, OperatorError } from "../../operator-error.js";
import { withVerifiedTls } from "./tls.js";

const CONNECT_MS = 10_000;
/** The server ends a statement after this long. A relay that only stopped waiting would leave it running. */
const STATEMENT_MS = 30_000;
const LOCK_MS = 5000;
/** For a database that has vanished without closing its sockets. */
const NO_ANSWER_MS = STATEMENT_MS + 2000;
const LOCK_NOT_AVAILABLE = "55P03";
const POOL_SIZE = 10;

/**
 * A commit must be on disk when it returns, whatever the server's default is; stricter settings are
 * left alone. Appends need `read committed`, to see a row anew after waiting for it. And a relay that hangs
 * in a transaction must not keep its locks.
 */
const SESSION_SETTINGS = `
  SELECT set_config('synchronous_commit', 'on', false)
    WHERE current_setting('synchronous_commit') = 'off';
  SET default_transaction_isolation = 'read committed';
  SET idle_in_transaction_session_timeout = ${STATEMENT_MS};
  SET statement_timeout = ${STATEMENT_MS};
  SET lock_timeout = ${LOCK_MS}`;

/** Runs one statement. The caller states the row's type next to the query that makes it. */
export type Query = <Row = unknown>(
  text: string,
  values?: unknown[],
  timeoutMs?: number,
) => Promise<Row[]>;

/** The connections to one PostgreSQL database. No error that leaves here holds the password. */
export class Database {
  /** Its host, port and name, for messages. */
  readonly name: string;
  private readonly config: pg.ClientConfig;
  private readonly pool: pg.Pool;
  private readonly configured = new WeakSet<pg.PoolClient>();

  constructor(url: string) {
    const types = new pg.TypeOverrides();
    // Sizes, positions and times are all far below 2^53.
    types.setTypeParser(pg.types.builtins.INT8, Number);
    this.config = {
      connectionString: withVerifiedTls(url),
      fallback_application_name: "regraft",
      connectionTimeoutMillis: CONNECT_MS,
      query_timeout: NO_ANSWER_MS,
      keepAlive: true,
      types,
    };
    this.name = describe(withVerifiedTls(url));
    this.pool = new pg.Pool({ ...this.config, max: POOL_SIZE });
    // The pool drops a connection that fails, and whoever was using it gets the error from their query.
    this.pool.on("error", () => undefined);
    this.pool.on("connect", (client) => client.on("error", () => undefined));
  }

  readonly query: Query = (text, values, timeoutMs) =>
    this.withConnection((query) => query(text, values, timeoutMs));

  transaction<Result>(work: (query: Query) => Promise<Result>): Promise<Result> {
    return this.withConnection(async (query) => {
      await query("BEGIN");
      const result = await work(query);
      await query("COMMIT");
      return result;
    });
  }

  /** A connection outside the pool, not yet opened. */
  newClient(): pg.Client {
    return new pg.Client(this.config);
  }

  close(): Promise<void> {
    return this.pool.end();
  }

  /** A connection on which anything has failed is closed, which also rolls back its transaction. */
  private async withConnection<Result>(work: (query: Query) => Promise<Result>): Promise<Result> {
    const client = await this.pool.connect().catch(rethrowBare);
    const query: Query = async <Row>(
      text: string,
      values?: unknown[],
      timeoutMs = NO_ANSWER_MS,
    ) => {
      const statement = { text, values, name: values && nameOf(text), query_timeout: timeoutMs };
      return (await client.query(statement).catch(rethrowBare)).rows as Row[];
    };
    try {
      if (!this.configured.has(client)) await query(SESSION_SETTINGS);
      this.configured.add(client);
      const result = await work(query);
      client.release();
      return result;
    } catch (error) {
      client.release(true);
      throw error;
    }
  }
}

/** Lets the later statements of a transaction, and their waits for locks, take up to `timeoutMs`. */
export async function allowSlowStatements(query: Query, timeoutMs: number): Promise<Query> {
  await query(`SET LOCAL statement_timeout = ${timeoutMs}; SET LOCAL lock_timeout = ${timeoutMs}`);
  return (text, values) => query(text, values, timeoutMs);
}

export function isLockTimeout(error: unknown): error is Error {
  return codeOf(error) === LOCK_NOT_AVAILABLE;
}

const statementNames = new Map<string, string>();

/** A statement with a name is parsed once for each connection, and not each time. */
function nameOf(text: string): string {
  const name = statementNames.get(text) ?? `regraft-${statementNames.size}`;
  statementNames.set(text, name);
  return name;
}

/** The driver's errors can carry the client, with its settings, and the rows that were written. */
function rethrowBare(error: unknown): never {
  throw Object.assign(new Error(messageOf(error)), { code: codeOf(error) });
}

function describe(url: string): string {
  // A password's unescaped "/", "?" or "#" would turn part of it into the host, port or name.
  const isWellFormed = /^postgres(ql)?:\/\/([^/?#]*@)?[^@]*$/.test(url);
  try {
    const client = isWellFormed ? new pg.Client(url) : undefined;
    if (client) return `${client.host}:${client.port}/${client.database ?? ""}`;
  } catch (error) {
    // Such as a certificate file that the URL names.
    if (codeOf(error) === "ENOENT" || codeOf(error) === "EACCES") {
      throw new OperatorError(`Cannot use the database's URL: ${messageOf(error)}`);
    }
  }
  throw new OperatorError(
    "The database's URL must be like postgres://user:password@host:5432/name, " +
      "with special characters percent-encoded.",
  );
}
