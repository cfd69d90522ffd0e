import type { DatabaseSyncInstance, StatementSyncInstance } from "@photostructure/sqlite";

type Driver = typeof import("@photostructure/sqlite");
type Value = string | number | Uint8Array;

/** How long to wait for another process, such as a backup, to release the database. */
const BUSY_TIMEOUT_MS = 5000;
/** An empty array may have no memory behind it, and SQLite takes a null pointer for NULL. */
const EMPTY_BLOB = new Uint8Array(new ArrayBuffer(1), 0, 0);

/**
 * Node's own SQLite is missing or experimental before 24.15. The package is a port of it, with the
 * same API, that ships its binaries. Neither needs a compiler or an install script.
 */
async function loadDriver(): Promise<Driver> {
  const [major, minor] = process.versions.node.split(".").map(Number);
  const hasOwn = major > 25 || (major === 24 && minor >= 15);
  // Node 20's types do not know the module.
  const own = hasOwn ? (process.getBuiltinModule("node:sqlite") as Driver | undefined) : undefined;
  return own ?? import("@photostructure/sqlite");
}

const { DatabaseSync } = await loadDriver();

/** A connection that prepares each statement once. */
export class SqliteDatabase {
  private readonly connection: DatabaseSyncInstance;
  private readonly statements = new Map<string, StatementSyncInstance>();

  constructor(path: string | URL, { readOnly = false } = {}) {
    this.connection = new DatabaseSync(path, { timeout: BUSY_TIMEOUT_MS, readOnly });
  }

  get isOpen(): boolean {
    return this.connection.isOpen;
  }

  /** Runs statements that take no values, and keeps none of them. */
  exec(script: string): void {
    this.connection.exec(script);
  }

  /** Returns how many rows it changed. */
  run(sql: string, ...values: Value[]): number {
    return this.prepare(sql).run(...values.map(bindable)).changes;
  }

  /** The caller states the row's type next to the query that makes it. */
  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters
  get<Row extends object>(sql: string, ...values: Value[]): Row | undefined {
    return this.prepare(sql).get(...values.map(bindable)) as Row | undefined;
  }

  all<Row extends object>(sql: string, ...values: Value[]): Row[] {
    return this.prepare(sql).all(...values.map(bindable)) as Row[];
  }

  /** IMMEDIATE takes the write lock at once, and DEFERRED is for reading. */
  transaction<Result>(mode: "IMMEDIATE" | "DEFERRED", work: () => Result): Result {
    this.run(`BEGIN ${mode}`);
    try {
      const result = work();
      this.run("COMMIT");
      return result;
    } catch (error) {
      // After some faults, such as a full disk, SQLite has rolled back by itself.
      if (this.connection.isTransaction) this.run("ROLLBACK");
      throw error;
    }
  }

  /** Checkpoints and truncates the write-ahead log. False, at once, if another program is using it. */
  tryEmptyLog(): boolean {
    this.exec("PRAGMA busy_timeout = 0");
    try {
      return this.get<{ busy: number }>("PRAGMA wal_checkpoint(TRUNCATE)")?.busy === 0;
    } finally {
      this.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`);
    }
  }

  /** The package closes the file only once its statements are garbage-collected, but holds no lock. */
  close(): void {
    this.statements.clear();
    if (!this.isOpen) return;
    if (this.connection.isTransaction) this.exec("ROLLBACK");
    this.connection.close();
  }

  private prepare(sql: string): StatementSyncInstance {
    let statement = this.statements.get(sql);
    if (!statement) this.statements.set(sql, (statement = this.connection.prepare(sql)));
    return statement;
  }
}

/** Whether another connection held the lock for too long. */
export function isBusy(error: unknown): boolean {
  return error instanceof Error && error.message.includes("database is locked");
}

/** The driver reads a blob as a plain array. This gives a Buffer, as the other stores do. */
export function asBuffer(blob: Uint8Array): Buffer {
  return Buffer.from(blob.buffer, blob.byteOffset, blob.length);
}

function bindable(value: Value): Value {
  // The package would cut the text there, and so match another row. IDs, hashes and JSON have none.
  if (typeof value === "string" && value.includes("\0"))
    throw new Error("Text may not hold a NUL.");
  return typeof value === "object" && value.length === 0 ? EMPTY_BLOB : value;
}
