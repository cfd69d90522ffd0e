import { existsSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import type { Access } from "../access.js";
import { messageOf, OperatorError } from "../operator-error.js";
import { DATABASE_FILE, lockForRelay, whyNotWritable } from "./data-folder.js";
import { FileFolder } from "./file-folder.js";
import { GroupCommit } from "./group-commit.js";
import {
  IS_DAMAGED,
  type SizeRow,
  toRecord,
  toSizes,
  toSummary,
  type WorkspaceRow,
} from "./rows.js";
import { SmallFileTable } from "./small-file-table.js";
import { asBuffer, type SqliteDatabase } from "./sqlite-database.js";
import { SqliteFiles } from "./sqlite-files.js";
import { openDatabase, openReadOnlyDatabase } from "./sqlite-schema.js";
import type {
  AppendBase,
  Entry,
  EntrySummary,
  FileBytes,
  FileOutcome,
  Inventory,
  Store,
  WorkspaceRecord,
} from "./store.js";

/** One relay's store: a SQLite database and a folder of file contents, side by side. */
export class SqliteStore implements Store {
  readonly scratch: Store["scratch"];
  private readonly commits: GroupCommit;
  private readonly smallFiles: SmallFileTable;
  private readonly files: SqliteFiles;
  private lock: SqliteDatabase | undefined;

  private constructor(
    private readonly db: SqliteDatabase,
    private readonly folder: FileFolder,
    readonly isWritable: boolean,
  ) {
    this.scratch = folder.scratch;
    this.commits = new GroupCommit(db);
    this.smallFiles = new SmallFileTable(db);
    this.files = new SqliteFiles(db, this.commits, this.smallFiles, folder);
  }

  /** Makes the folder if need be. With `forRelay`, no other relay may have it open. */
  static async open(directory: string, { forRelay = false } = {}): Promise<SqliteStore> {
    let store: SqliteStore | undefined;
    try {
      const reason = whyNotWritable(directory);
      if (reason) throw new Error(reason);
      await mkdir(directory, { recursive: true });
      // The database goes first, since it says whether this version may touch the folder.
      const db = openDatabase(join(directory, DATABASE_FILE));
      store = new SqliteStore(db, new FileFolder(directory), true);
      if (forRelay) store.lock = lockForRelay(directory);
      await store.folder.prepare();
      return store;
    } catch (error) {
      await store?.close();
      throw cannotUse(directory, error);
    }
  }

  /** For commands that only make sense on a folder in use, where a mistyped path must not make one. */
  static async openExisting(
    directory: string,
    { mayBeReadOnly = false } = {},
  ): Promise<SqliteStore> {
    const path = join(directory, DATABASE_FILE);
    if (!existsSync(path)) {
      throw new OperatorError(
        `${directory} is not a Regraft data folder: it has no ${DATABASE_FILE}.`,
      );
    }
    if (!mayBeReadOnly || !whyNotWritable(directory)) return SqliteStore.open(directory);
    try {
      return new SqliteStore(openReadOnlyDatabase(path), new FileFolder(directory), false);
    } catch (error) {
      throw cannotUse(directory, error);
    }
  }

  async createWorkspace(id: string, access: Access, created: number): Promise<void> {
    const insert = "INSERT INTO workspaces (id, created, access) VALUES (?, ?, ?)";
    await this.commits.add(() => this.db.run(insert, id, created, JSON.stringify(access)));
  }

  getWorkspace(id: string): Promise<WorkspaceRecord | undefined> {
    return attempt(() => this.workspace(id));
  }

  getInventory(id: string): Promise<Inventory | undefined> {
    const select = `SELECT hash, size FROM files WHERE workspace = ? AND NOT ${IS_DAMAGED}`;
    return attempt(() =>
      this.db.transaction("DEFERRED", () => {
        const workspace = this.workspace(id);
        return workspace && { workspace, files: toSizes(this.db.all<SizeRow>(select, id)) };
      }),
    );
  }

  listWorkspaces(): Promise<WorkspaceRecord[]> {
    const select = "SELECT * FROM workspaces ORDER BY created, id";
    return attempt(() => this.db.all<WorkspaceRow>(select).map(toRecord));
  }

  updateAccess(id: string, update: (access: Access) => Access): Promise<boolean> {
    // In a transaction of its own, because `update` may throw.
    const write = (): boolean => {
      const workspace = this.workspace(id);
      if (!workspace) return false;
      const access = JSON.stringify(update(workspace.access));
      this.db.run("UPDATE workspaces SET access = ? WHERE id = ?", access, id);
      return true;
    };
    return attempt(() => this.db.transaction("IMMEDIATE", write));
  }

  async deleteWorkspace(id: string): Promise<void> {
    await this.commits.add(() => this.db.run("DELETE FROM workspaces WHERE id = ?", id));
    await this.folder.removeWorkspace(id);
    await this.smallFiles.removeOrphans();
  }

  append(id: string, base: AppendBase, entries: readonly Entry[]): Promise<number | undefined> {
    const select = "SELECT head FROM workspaces WHERE id = ? AND access = ?";
    const update = `UPDATE workspaces SET head = head + ?, history = history + ?
                    WHERE id = ? AND access = ? AND head = ?`;
    const insert = "INSERT INTO changes VALUES (?, ?, ?, ?, ?, ?)";
    const size = entries.reduce((sum, entry) => sum + entry.size, 0);
    const access = JSON.stringify(base.access);
    const appendAt = (head: number): number | undefined => {
      if (this.db.run(update, entries.length, size, id, access, head) === 0) return undefined;
      for (const [at, { actor, seq, fingerprint, bytes }] of entries.entries()) {
        this.db.run(insert, id, head + 1 + at, JSON.stringify(actor), seq, fingerprint, bytes);
      }
      return head;
    };
    const appendLater = (): number | undefined => {
      const head = this.db.get<{ head: number }>(select, id, access)?.head;
      if (head === undefined || head < base.head) return undefined;
      return this.hasAnyAfter(id, base.head, entries) ? undefined : appendAt(head);
    };
    // The log almost always ends where the caller thinks, and then nothing has to be read.
    return this.commits.add(() => appendAt(base.head) ?? appendLater());
  }

  readSummaries(id: string, after: number, last: number): Promise<EntrySummary[]> {
    const select = `SELECT actor, seq, fingerprint, length(bytes) AS size FROM changes
       WHERE workspace = ? AND position > ? AND position <= ? ORDER BY position`;
    return attempt(() => this.db.all<EntrySummary>(select, id, after, last).map(toSummary));
  }

  readChanges(id: string, after: number, last: number): Promise<Uint8Array[]> {
    const select = `SELECT bytes FROM changes
       WHERE workspace = ? AND position > ? AND position <= ? ORDER BY position`;
    return attempt(() =>
      this.db
        .all<{ bytes: Uint8Array }>(select, id, after, last)
        .map(({ bytes }) => asBuffer(bytes)),
    );
  }

  putFile(
    id: string,
    hash: string,
    content: AsyncIterable<Uint8Array>,
    maxStorage: number,
  ): Promise<FileOutcome> {
    return this.files.put(id, hash, content, maxStorage);
  }

  putFiles(id: string, files: FileBytes, maxStorage: number): Promise<FileOutcome> {
    return this.files.putSmall(id, files, maxStorage);
  }

  readFiles(id: string, hashes: readonly string[]): Promise<FileBytes> {
    return this.files.readSmall(id, hashes);
  }

  fileSizes(id: string, hashes: readonly string[]): Promise<Map<string, number>> {
    return attempt(() => this.files.sizes(id, hashes));
  }

  damagedFiles(id: string): Promise<Map<string, number>> {
    return attempt(() => this.files.damaged(id));
  }

  setDamaged(id: string, hash: string, isDamaged: boolean): Promise<boolean> {
    return this.files.setDamaged(id, hash, isDamaged);
  }

  readFile(id: string, hash: string, start: number, end: number): AsyncIterable<Uint8Array> {
    return this.files.read(id, hash, start, end);
  }

  deleteFile(id: string, hash: string, head: number): Promise<boolean> {
    return this.files.delete(id, hash, head);
  }

  publish(): void {
    // A data folder has one relay, so there are no notices to send.
  }

  subscribe(): void {
    // A data folder has one relay, so no notices come.
  }

  async sweep(idleMs: number): Promise<void> {
    await Promise.all([this.smallFiles.removeOrphans(), this.folder.sweep(idleMs)]);
  }

  findStrays(): Promise<string[]> {
    return this.files.findStrays();
  }

  ping(): Promise<void> {
    return attempt(() => void this.db.get("SELECT 1 FROM workspaces LIMIT 1"));
  }

  /** Leaves the database in one file with no write-ahead log, so that it can be moved once closed. */
  foldLog(): void {
    this.db.exec("PRAGMA journal_mode = DELETE");
  }

  close(): Promise<void> {
    this.commits.flush();
    return attempt(() => {
      this.db.close();
      this.lock?.close();
    });
  }

  private workspace(id: string): WorkspaceRecord | undefined {
    const row = this.db.get<WorkspaceRow>("SELECT * FROM workspaces WHERE id = ?", id);
    return row && toRecord(row);
  }

  private hasAnyAfter(id: string, after: number, entries: readonly Entry[]): boolean {
    const select =
      "SELECT 1 FROM changes WHERE workspace = ? AND position > ? AND actor = ? AND seq = ?";
    return entries.some(({ actor, seq }) =>
      this.db.get(select, id, after, JSON.stringify(actor), seq),
    );
  }
}

function cannotUse(directory: string, error: unknown): OperatorError {
  if (error instanceof OperatorError) return error;
  return new OperatorError(`Cannot use the data folder ${directory}: ${messageOf(error)}`);
}

/** SQLite answers at once, but a store reports its failures by rejecting. */
function attempt<Result>(work: () => Result): Promise<Result> {
  return new Promise((resolve) => resolve(work()));
}
