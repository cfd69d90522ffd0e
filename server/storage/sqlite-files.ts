import { buffer } from "node:stream/consumers";
import { DamagedFileError } from "./damage.js";
import type { FileFolder } from "./file-folder.js";
import type { GroupCommit } from "./group-commit.js";
import { KeyedQueue } from "./keyed-queue.js";
import { damagedKey, selectDamaged, type SizeRow, toSizes } from "./rows.js";
import type { SmallFileTable } from "./small-file-table.js";
import { asBuffer, type SqliteDatabase } from "./sqlite-database.js";
import type { FileBytes, FileOutcome } from "./store.js";

/**
 * The files of a data folder, with the contracts of `Store`. Each has a row in `files`, and its
 * bytes in the table of small files if they came in a pack, or else in the folder.
 */
export class SqliteFiles {
  /** A file's row and its bytes change in two steps, so one file has one writer at a time. */
  private readonly writers = new KeyedQueue();

  constructor(
    private readonly db: SqliteDatabase,
    private readonly commits: GroupCommit,
    private readonly smallFiles: SmallFileTable,
    private readonly folder: FileFolder,
  ) {}

  put(
    id: string,
    hash: string,
    content: AsyncIterable<Uint8Array>,
    maxStorage: number,
  ): Promise<FileOutcome> {
    return this.folder.receive(content, (upload, size) =>
      this.writers.run(`${id}/${hash}`, async () => {
        // Bytes first: a crash in between leaves a stray file, and never a row without its bytes.
        await this.folder.install(upload, id, hash);
        const outcome = await this.commits.add(() => {
          const outcome = this.insertRows(id, new Map([[hash, size]]), maxStorage);
          if (outcome === "stored") this.smallFiles.remove(id, hash);
          return outcome;
        });
        if (outcome === "no-room") await this.folder.remove(id, hash);
        if (outcome === "no-workspace") await this.folder.removeWorkspace(id);
        return outcome;
      }),
    );
  }

  async putSmall(id: string, files: FileBytes, maxStorage: number): Promise<FileOutcome> {
    const hashes = [...files.keys()];
    const { outcome, replaced } = await this.commits.add(() => {
      const known = this.sizes(id, [...hashes, ...hashes.map(damagedKey)]);
      const sizes = new Map(Array.from(files, ([hash, { length }]) => [hash, length]));
      const outcome = this.insertRows(id, sizes, maxStorage);
      if (outcome !== "stored") return { outcome, replaced: [] };
      for (const [hash, bytes] of files) this.smallFiles.put(id, hash, bytes);
      return { outcome, replaced: hashes.filter((h) => known.has(h) || known.has(damagedKey(h))) };
    });
    for (const hash of replaced) {
      await this.writers.run(`${id}/${hash}`, async () => {
        if (this.smallFiles.get(id, hash)) await this.folder.remove(id, hash);
      });
    }
    return outcome;
  }

  sizes(id: string, hashes: readonly string[]): Map<string, number> {
    const select = `SELECT hash, size FROM files
       WHERE workspace = ? AND hash IN (SELECT value FROM json_each(?))`;
    return toSizes(this.db.all<SizeRow>(select, id, JSON.stringify(hashes)));
  }

  damaged(id: string): Map<string, number> {
    return toSizes(this.db.all<SizeRow>(selectDamaged("files", "?"), id));
  }

  setDamaged(id: string, hash: string, isDamaged: boolean): Promise<boolean> {
    const [from, to] = isDamaged ? [hash, damagedKey(hash)] : [damagedKey(hash), hash];
    return this.commits.add(() => {
      const sizes = this.sizes(id, [from, to]);
      const size = sizes.get(from);
      if (size === undefined || (!isDamaged && sizes.has(to))) return false;
      const rename = "UPDATE OR REPLACE files SET hash = ? WHERE workspace = ? AND hash = ?";
      this.db.run(rename, to, id, from);
      this.addStorage(id, isDamaged ? -size : size);
      return true;
    });
  }

  async *read(id: string, hash: string, start: number, end: number): AsyncIterable<Uint8Array> {
    if (start >= end) return;
    const bytes = this.smallFiles.get(id, hash);
    yield* bytes ? [bytes.subarray(start, end)] : this.folder.read(id, hash, start, end);
  }

  async readSmall(id: string, hashes: readonly string[]): Promise<FileBytes> {
    const select = `SELECT hash, size, bytes FROM files LEFT JOIN small_files USING (workspace, hash)
       WHERE workspace = ? AND hash IN (SELECT value FROM json_each(?))`;
    const rows = this.db.all<SizeRow & { bytes: Uint8Array | null }>(
      select,
      id,
      JSON.stringify(hashes),
    );
    const files = new Map<string, Uint8Array>();
    for (const { hash, size, bytes } of rows) {
      try {
        files.set(
          hash,
          bytes ? asBuffer(bytes).subarray(0, size) : await buffer(this.read(id, hash, 0, size)),
        );
      } catch (error) {
        if (!(error instanceof DamagedFileError)) throw error;
      }
    }
    return files;
  }

  delete(id: string, hash: string, head: number): Promise<boolean> {
    return this.writers.run(`${id}/${hash}`, async () => {
      const isDeleted = await this.commits.add(() => {
        if (!this.db.get("SELECT 1 FROM workspaces WHERE id = ? AND head = ?", id, head)) {
          return false;
        }
        this.addStorage(id, -(this.deleteRow(id, hash) ?? 0));
        this.deleteRow(id, damagedKey(hash));
        this.smallFiles.remove(id, hash);
        return true;
      });
      if (isDeleted) await this.folder.remove(id, hash);
      if (isDeleted) this.smallFiles.purge();
      return isDeleted;
    });
  }

  async findStrays(): Promise<string[]> {
    const strays: string[] = [];
    for (const id of await this.folder.list()) {
      if (!this.db.get("SELECT 1 FROM workspaces WHERE id = ?", id)) {
        strays.push(this.folder.pathOf(id));
        continue;
      }
      const names = await this.folder.list(id);
      const known = this.sizes(id, [...names, ...names.map(damagedKey)]);
      for (const name of names) {
        if (!known.has(name) && !known.has(damagedKey(name)))
          strays.push(this.folder.pathOf(id, name));
      }
    }
    const rows = this.db.all<{ workspace: string; hash: string }>(
      `SELECT workspace, hash FROM small_files AS small
       WHERE workspace IN (SELECT id FROM workspaces) AND NOT EXISTS
         (SELECT 1 FROM files WHERE workspace = small.workspace AND hash IN (small.hash, ? || small.hash))`,
      damagedKey(""),
    );
    return [...strays, ...rows.map(({ workspace, hash }) => `small_files: ${workspace} ${hash}`)];
  }

  /** Gives an unmarked row to each of the files that has none, or to none of them. */
  private insertRows(
    id: string,
    sizes: ReadonlyMap<string, number>,
    maxStorage: number,
  ): FileOutcome {
    const select = "SELECT storage FROM workspaces WHERE id = ?";
    const workspace = this.db.get<{ storage: number }>(select, id);
    if (!workspace) return "no-workspace";
    const known = this.sizes(id, [...sizes.keys()]);
    const fresh = [...sizes].filter(([hash]) => !known.has(hash));
    const total = fresh.reduce((sum, [, size]) => sum + size, 0);
    if (total > 0 && workspace.storage + total > maxStorage) return "no-room";
    for (const [hash, size] of fresh) {
      this.deleteRow(id, damagedKey(hash));
      this.db.run("INSERT INTO files VALUES (?, ?, ?)", id, hash, size);
    }
    this.addStorage(id, total);
    return "stored";
  }

  /** Returns the row's size. */
  private deleteRow(id: string, key: string): number | undefined {
    const remove = "DELETE FROM files WHERE workspace = ? AND hash = ? RETURNING size";
    return this.db.get<{ size: number }>(remove, id, key)?.size;
  }

  private addStorage(id: string, size: number): void {
    this.db.run("UPDATE workspaces SET storage = storage + ? WHERE id = ?", size, id);
  }
}
