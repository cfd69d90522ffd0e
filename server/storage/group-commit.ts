import type { SqliteDatabase } from "./sqlite-database.js";

interface Write {
  /** Does the write, and returns what to call once it is committed. */
  readonly run: () => () => void;
  readonly reject: (error: unknown) => void;
}

/** Puts all the writes of one turn of the event loop in one transaction, to share its fsync. */
export class GroupCommit {
  private writes: Write[] = [];

  constructor(private readonly db: SqliteDatabase) {}

  /** Resolves with what `write` returned, once that is on disk. One that throws fails its group. */
  add<Result>(write: () => Result): Promise<Result> {
    return new Promise((resolve, reject) => {
      const run = (): (() => void) => {
        const result = write();
        return () => resolve(result);
      };
      if (this.writes.push({ run, reject }) === 1) setImmediate(() => this.flush());
    });
  }

  flush(): void {
    const writes = this.writes;
    if (writes.length === 0) return;
    this.writes = [];
    try {
      const resolvers = this.db.transaction("IMMEDIATE", () => writes.map(({ run }) => run()));
      for (const resolve of resolvers) resolve();
    } catch (error) {
      for (const { reject } of writes) reject(error);
    }
  }
}
