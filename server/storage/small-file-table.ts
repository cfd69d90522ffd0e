import { setImmediate as nextTurn } from "node:timers/promises";
import type { Database, Statement } from "better-sqlite3";

/** Few enough that deleting a large workspace does not hold up the others. */
const REMOVED_AT_ONCE = 64;

/**
 * The bytes of files that came in packs. In SQLite they share one flush of the disk, where in a
 * folder each would need its own.
 */
export class SmallFileTable {
  private readonly insert: Statement<[string, string, Uint8Array]>;
  private readonly select: Statement<[string, string], Uint8Array>;
  private readonly deleteOne: Statement<[string, string]>;
  private readonly deleteSome: Statement<[string]>;

  constructor(private readonly db: Database) {
    const one = "FROM small_files WHERE workspace = ? AND hash = ?";
    this.insert = db.prepare("INSERT OR REPLACE INTO small_files VALUES (?, ?, ?)");
    this.select = db.prepare<[string, string], Uint8Array>(`SELECT bytes ${one}`).pluck();
    this.deleteOne = db.prepare(`DELETE ${one}`);
    this.deleteSome = db.prepare(
      `DELETE FROM small_files WHERE rowid IN
         (SELECT rowid FROM small_files
          WHERE workspace = ? AND workspace NOT IN (SELECT id FROM workspaces) LIMIT ${REMOVED_AT_ONCE})`,
    );
  }

  put(workspace: string, hash: string, bytes: Uint8Array): void {
    this.insert.run(workspace, hash, bytes);
  }

  get(workspace: string, hash: string): Uint8Array | undefined {
    return this.select.get(workspace, hash);
  }

  /** `purge` must follow the commit. */
  remove(workspace: string, hash: string): void {
    this.deleteOne.run(workspace, hash);
  }

  /** Removes what deleted workspaces have left. If a crash or a stop interrupts it, the next call goes on. */
  async removeOrphans(): Promise<void> {
    // It hops from one workspace to the next, where DISTINCT would read every row of the index.
    const select = this.db.prepare<[], string>(
      `WITH RECURSIVE owners (id) AS (
         SELECT min(workspace) FROM small_files UNION ALL
         SELECT (SELECT min(workspace) FROM small_files WHERE workspace > id) FROM owners WHERE id NOT NULL
       )
       SELECT id FROM owners WHERE id NOT NULL EXCEPT SELECT id FROM workspaces`,
    );
    const orphans = select.pluck().all();
    for (const workspace of orphans) {
      while (this.db.open && this.deleteSome.run(workspace).changes > 0) await nextTurn();
    }
    if (orphans.length > 0 && this.db.open) this.purge();
  }

  /** Deleted bytes linger in the write-ahead log until it is emptied. */
  purge(): void {
    this.db.pragma("wal_checkpoint(TRUNCATE)");
  }
}
