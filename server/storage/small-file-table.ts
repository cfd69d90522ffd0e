import { setImmediate as nextTurn } from "node:timers/promises";
import { asBuffer, type SqliteDatabase } from "./sqlite-database.js";

/** Few enough that deleting a large workspace does not hold up the others. */
const REMOVED_AT_ONCE = 64;
const PURGE_RETRY_MS = 1000;

/**
 * The bytes of files that came in packs. In SQLite they share one flush of the disk, where in a
 * folder each would need its own.
 */
export class SmallFileTable {
  /** True at first, since the last run may have stopped before it could purge. */
  private needsPurge = true;
  private purgeTimer: NodeJS.Timeout | undefined;

  constructor(private readonly db: SqliteDatabase) {}

  put(workspace: string, hash: string, bytes: Uint8Array): void {
    this.db.run("INSERT OR REPLACE INTO small_files VALUES (?, ?, ?)", workspace, hash, bytes);
  }

  get(workspace: string, hash: string): Uint8Array | undefined {
    const select = "SELECT bytes FROM small_files WHERE workspace = ? AND hash = ?";
    const row = this.db.get<{ bytes: Uint8Array }>(select, workspace, hash);
    return row && asBuffer(row.bytes);
  }

  /** Call `purge` after the commit, if no trace of the bytes may stay. */
  remove(workspace: string, hash: string): void {
    const remove = "DELETE FROM small_files WHERE workspace = ? AND hash = ?";
    if (this.db.run(remove, workspace, hash) > 0) this.needsPurge = true;
  }

  /** Removes what deleted workspaces have left. If a crash or a stop interrupts it, the next call goes on. */
  async removeOrphans(): Promise<void> {
    // It hops from one workspace to the next, where DISTINCT would read every row of the index.
    const orphans = this.db.all<{ id: string }>(
      `WITH RECURSIVE owners (id) AS (
         SELECT min(workspace) FROM small_files UNION ALL
         SELECT (SELECT min(workspace) FROM small_files WHERE workspace > id) FROM owners WHERE id NOT NULL
       )
       SELECT id FROM owners WHERE id NOT NULL EXCEPT SELECT id FROM workspaces`,
    );
    const deleteSome = `DELETE FROM small_files WHERE rowid IN
      (SELECT rowid FROM small_files
       WHERE workspace = ? AND workspace NOT IN (SELECT id FROM workspaces) LIMIT ${REMOVED_AT_ONCE})`;
    for (const { id } of orphans) {
      while (this.db.isOpen && this.db.run(deleteSome, id) > 0) await nextTurn();
    }
    if (orphans.length > 0) this.needsPurge = true;
    this.purge();
  }

  /**
   * Deleted bytes stay in the write-ahead log until it is emptied. That cannot be done while another
   * program is reading, and waiting for it would block the relay, so it is tried again later.
   */
  purge(): void {
    clearTimeout(this.purgeTimer);
    if (!this.needsPurge || !this.db.isOpen) return;
    try {
      this.needsPurge = !this.db.tryEmptyLog();
    } catch {
      // Such as a full disk, which the writes that it also fails report.
    }
    if (this.needsPurge) this.purgeTimer = setTimeout(() => this.purge(), PURGE_RETRY_MS).unref();
  }
}
