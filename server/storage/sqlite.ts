import { existsSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import type { Access } from "../access.js";
import { messageOf, OperatorError } from "../operator-error.js";
import { FileFolder } from "./file-folder.js";
import { GroupCommit } from "./group-commit.js";
import { toRecord, toSummary, type WorkspaceRow } from "./rows.js";
import { SmallFileTable } from "./small-file-table.js";
import { asBuffer, type SqliteDatabase } from "./sqlite-database.js";
import { openDatabase } from "./sqlite-schema.js";
import type {
  Basis,
  Entry,
  EntrySummary,
  FileBytes,
  FileOutcome,
  Inventory,
  Store,
  WorkspaceRecord,
} from "./store.js";

const DATABASE_FILE = "regraft.db";

/** One relay's store: a SQLite database and a folder of file contents, side by side. */
export class SqliteStore implements Store {
  readonly scratch: Store["scratch"];
  private readonly commits: GroupCommit;
  private readonly smallFiles: SmallFileTable;
  /** For each file that is being installed or deleted, when that ends. */
  private readonly busyFiles = new Map<string, Promise<unknown>>();

  private constructor(
    private readonly db: SqliteDatabase,
    private readonly folder: FileFolder,
  ) {
    this.scratch = folder.scratch;
    this.commits = new GroupCommit(db);
    this.smallFiles = new SmallFileTable(db);
  }

  static async open(directory: string): Promise<SqliteStore> {
    try {
      await mkdir(directory, { recursive: true });
      // The database goes first, since it says whether this version may touch the folder.
      const store = new SqliteStore(
        openDatabase(join(directory, DATABASE_FILE)),
        new FileFolder(directory),
      );
      await store.folder.prepare();
      return store;
    } catch (error) {
      if (error instanceof OperatorError) throw error;
      throw new OperatorError(`Cannot use the data folder ${directory}: ${messageOf(error)}`);
    }
  }

  /** For commands that only make sense on a folder in use, where a mistyped path must not make one. */
  static async openExisting(directory: string): Promise<SqliteStore> {
    if (existsSync(join(directory, DATABASE_FILE))) return SqliteStore.open(directory);
    throw new OperatorError(
      `${directory} is not a Regraft data folder: it has no ${DATABASE_FILE}.`,
    );
  }

  async createWorkspace(id: string, access: Access, created: number): Promise<void> {
    const insert = "INSERT INTO workspaces (id, created, access) VALUES (?, ?, ?)";
    await this.commits.add(() => this.db.run(insert, id, created, JSON.stringify(access)));
  }

  getWorkspace(id: string): Promise<WorkspaceRecord | undefined> {
    return attempt(() => this.workspace(id));
  }

  getInventory(id: string): Promise<Inventory | undefined> {
    const select = "SELECT hash, size FROM files WHERE workspace = ?";
    return attempt(() =>
      this.db.transaction("DEFERRED", () => {
        const workspace = this.workspace(id);
        return workspace && { workspace, files: this.sizes(select, id) };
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

  append(id: string, basis: Basis, entries: readonly Entry[]): Promise<number | undefined> {
    const select = "SELECT head FROM workspaces WHERE id = ? AND access = ?";
    const update = `UPDATE workspaces SET head = head + ?, history = history + ?
                    WHERE id = ? AND access = ? AND head = ?`;
    const insert = "INSERT INTO changes VALUES (?, ?, ?, ?, ?, ?)";
    const size = entries.reduce((sum, entry) => sum + entry.size, 0);
    const access = JSON.stringify(basis.access);
    const appendAt = (head: number): number | undefined => {
      if (this.db.run(update, entries.length, size, id, access, head) === 0) return undefined;
      for (const [at, { actor, seq, fingerprint, bytes }] of entries.entries()) {
        this.db.run(insert, id, head + 1 + at, JSON.stringify(actor), seq, fingerprint, bytes);
      }
      return head;
    };
    const appendLater = (): number | undefined => {
      const head = this.db.get<{ head: number }>(select, id, access)?.head;
      if (head === undefined || head < basis.head) return undefined;
      return this.hasAnyAfter(id, basis.head, entries) ? undefined : appendAt(head);
    };
    // The log almost always ends where the caller thinks, and then nothing has to be read.
    return this.commits.add(() => appendAt(basis.head) ?? appendLater());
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
    return this.folder.receive(content, (scratch, size) =>
      this.withFile(id, hash, async () => {
        // Bytes first: a crash in between leaves a stray file, and never a row without its bytes.
        await this.folder.install(scratch, id, hash);
        const outcome = await this.commits.add(() =>
          this.record(id, new Map([[hash, size]]), maxStorage),
        );
        if (outcome === "no-room") await this.folder.remove(id, hash);
        if (outcome === "no-workspace") await this.folder.removeWorkspace(id);
        return outcome;
      }),
    );
  }

  putFiles(id: string, files: FileBytes, maxStorage: number): Promise<FileOutcome> {
    return this.commits.add(() => {
      const fresh = [...files].filter(([hash]) => !this.hasFile(id, hash));
      const sizes = new Map(fresh.map(([hash, { length }]) => [hash, length]));
      const outcome = this.record(id, sizes, maxStorage);
      if (outcome === "stored")
        for (const [hash, bytes] of fresh) this.smallFiles.put(id, hash, bytes);
      return outcome;
    });
  }

  async readFiles(id: string, hashes: readonly string[]): Promise<FileBytes> {
    const select = `SELECT hash, bytes FROM files LEFT JOIN small_files USING (workspace, hash)
       WHERE workspace = ? AND hash IN (SELECT value FROM json_each(?))`;
    const files = new Map<string, Uint8Array>();
    type Row = { hash: string; bytes: Uint8Array | null };
    for (const { hash, bytes } of this.db.all<Row>(select, id, JSON.stringify(hashes))) {
      files.set(hash, bytes ? asBuffer(bytes) : await this.folder.readWhole(id, hash));
    }
    return files;
  }

  fileSizes(id: string, hashes: readonly string[]): Promise<Map<string, number>> {
    const select = `SELECT hash, size FROM files
       WHERE workspace = ? AND hash IN (SELECT value FROM json_each(?))`;
    return attempt(() => this.sizes(select, id, JSON.stringify(hashes)));
  }

  async *readFile(id: string, hash: string, start: number, end: number): AsyncIterable<Uint8Array> {
    if (start >= end) return;
    const bytes = this.smallFiles.get(id, hash);
    yield* bytes ? [bytes.subarray(start, end)] : this.folder.read(id, hash, start, end);
  }

  deleteFile(id: string, hash: string, head: number): Promise<boolean> {
    const remove = "DELETE FROM files WHERE workspace = ? AND hash = ? RETURNING size";
    return this.withFile(id, hash, async () => {
      const wasSmall = this.smallFiles.get(id, hash) !== undefined;
      const isDeleted = await this.commits.add(() => {
        if (this.workspace(id)?.head !== head) return false;
        this.addStorage(id, -(this.db.get<{ size: number }>(remove, id, hash)?.size ?? 0));
        this.smallFiles.remove(id, hash);
        return true;
      });
      if (isDeleted) await this.folder.remove(id, hash);
      if (isDeleted && wasSmall) this.smallFiles.purge();
      return isDeleted;
    });
  }

  publish(): void {
    // A data folder has one relay, so there is nobody to tell.
  }

  subscribe(): void {
    // Nor anybody to hear from.
  }

  async sweep(idleMs: number): Promise<void> {
    await Promise.all([this.smallFiles.removeOrphans(), this.folder.sweep(idleMs)]);
  }

  ping(): Promise<void> {
    return attempt(() => void this.db.get("SELECT 1 FROM workspaces LIMIT 1"));
  }

  close(): Promise<void> {
    this.commits.flush();
    return attempt(() => this.db.close());
  }

  private workspace(id: string): WorkspaceRecord | undefined {
    const row = this.db.get<WorkspaceRow>("SELECT * FROM workspaces WHERE id = ?", id);
    return row && toRecord(row);
  }

  private sizes(select: string, ...values: string[]): Map<string, number> {
    const rows = this.db.all<{ hash: string; size: number }>(select, ...values);
    return new Map(rows.map(({ hash, size }) => [hash, size]));
  }

  private hasAnyAfter(id: string, after: number, entries: readonly Entry[]): boolean {
    const select =
      "SELECT 1 FROM changes WHERE workspace = ? AND position > ? AND actor = ? AND seq = ?";
    return entries.some(({ actor, seq }) =>
      this.db.get(select, id, after, JSON.stringify(actor), seq),
    );
  }

  private hasFile(id: string, hash: string): boolean {
    return !!this.db.get("SELECT 1 FROM files WHERE workspace = ? AND hash = ?", id, hash);
  }

  /** Gives a row to each of the files that has none, or to none of them. */
  private record(id: string, sizes: ReadonlyMap<string, number>, maxStorage: number): FileOutcome {
    const workspace = this.workspace(id);
    if (!workspace) return "no-workspace";
    const fresh = [...sizes].filter(([hash]) => !this.hasFile(id, hash));
    const total = fresh.reduce((sum, [, size]) => sum + size, 0);
    if (total > 0 && workspace.storage + total > maxStorage) return "no-room";
    for (const file of fresh) this.db.run("INSERT INTO files VALUES (?, ?, ?)", id, ...file);
    this.addStorage(id, total);
    return "stored";
  }

  private addStorage(id: string, size: number): void {
    this.db.run("UPDATE workspaces SET storage = storage + ? WHERE id = ?", size, id);
  }

  /** A file's row and its bytes change in two steps, so one file has one writer at a time. */
  private withFile<Result>(id: string, hash: string, work: () => Promise<Result>): Promise<Result> {
    const key = `${id}/${hash}`;
    const done = (this.busyFiles.get(key) ?? Promise.resolve()).then(work, work).finally(() => {
      if (this.busyFiles.get(key) === done) this.busyFiles.delete(key);
    });
    this.busyFiles.set(key, done);
    return done;
  }
}

/** SQLite answers at once, but a store reports its failures by rejecting. */
function attempt<Result>(work: () => Result): Promise<Result> {
  return new Promise((resolve) => resolve(work()));
}
