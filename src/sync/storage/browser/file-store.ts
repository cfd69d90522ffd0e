import type { DBSchema } from "idb";
import { piecesOf } from "../../files/bytes.js";
import type { HashedBlob } from "../../files/hashing.js";
import type { FileRecord } from "../storage.js";
import { commit, type Database, keysOf } from "./database.js";

/** The version of the way in which a file is stored in pieces. It is part of each piece's key. */
const PIECES = 1;
/** How much is read into memory for one transaction of pieces. */
const MAX_PENDING_BYTES = 16 << 20;
const STORES: ["files", "fileNotes"] = ["files", "fileNotes"];

type FileKey = [workspace: string, hash: string];
type PieceKey = [...FileKey, version: number, index: number];

export interface FileSchema extends DBSchema {
  files: { key: FileKey | PieceKey; value: Blob | Uint8Array<ArrayBuffer> };
  fileNotes: { key: FileKey; value: FileRecord };
}

type Row = [key: FileKey | PieceKey, value: FileSchema["files"]["value"]];

/** One workspace's file bytes in IndexedDB: as blobs, or in pieces where a blob is refused. */
export class FileStore {
  constructor(
    private readonly database: Database<FileSchema>,
    private readonly workspace: string,
  ) {}

  async list(): Promise<FileRecord[]> {
    return (await this.database.open()).getAll("fileNotes", keysOf(this.workspace));
  }

  async put(files: readonly HashedBlob[], isSent: boolean): Promise<void> {
    const records = files.map(({ hash, blob }) => ({ hash, size: blob.size, isSent }));
    const rows = files.map(({ hash, blob }): Row => [this.keyOf(hash), blob]);
    try {
      await this.write(rows, records).catch((error: unknown) => {
        if (error instanceof Error && error.name === "QuotaExceededError") throw error;
        // WebKit's private windows take bytes, but no blobs.
        return this.putInPieces(files, records);
      });
    } catch (error) {
      if (!isSent) await this.noteLoss(records).catch(() => undefined);
      throw error;
    }
  }

  async get(hash: string): Promise<Blob | undefined> {
    const parts = await (await this.database.open()).getAll("files", this.rangeOf(hash));
    if (parts.length === 0) return undefined;
    return parts[0] instanceof Blob ? parts[0] : new Blob(parts);
  }

  async mark(hashes: readonly string[], isSent: boolean): Promise<void> {
    const tx = (await this.database.open()).transaction("fileNotes", "readwrite");
    const mark = async (hash: string): Promise<void> => {
      const record = await tx.store.get(this.keyOf(hash));
      if (record) await tx.store.put({ ...record, isSent }, this.keyOf(hash));
    };
    await commit(tx, () => Promise.all(hashes.map(mark)));
  }

  async drop(hashes: readonly string[]): Promise<void> {
    const tx = (await this.database.open()).transaction(STORES, "readwrite");
    const drop = (hash: string): Promise<void>[] =>
      STORES.map((name) => tx.objectStore(name).delete(this.rangeOf(hash)));
    await commit(tx, () => Promise.all(hashes.flatMap(drop)));
  }

  /** The records go last, so that a file is listed only once all of it is there. */
  private async putInPieces(files: readonly HashedBlob[], records: FileRecord[]): Promise<void> {
    let [rows, pending]: [Row[], number] = [[], 0];
    for (const { hash, blob } of files) {
      let index = 0;
      for await (const piece of blob.size > 0 ? piecesOf(blob) : [new Uint8Array()]) {
        rows.push([[...this.keyOf(hash), PIECES, index++], piece]);
        if ((pending += piece.length) < MAX_PENDING_BYTES) continue;
        await this.write(rows, []);
        [rows, pending] = [[], 0];
      }
    }
    await this.write(rows, records);
  }

  private async write(rows: readonly Row[], records: readonly FileRecord[]): Promise<void> {
    const durability = records.at(0)?.isSent ? "relaxed" : "strict";
    const tx = (await this.database.open()).transaction(STORES, "readwrite", { durability });
    const [files, notes] = [tx.objectStore("files"), tx.objectStore("fileNotes")];
    await commit(tx, () =>
      Promise.all([
        ...rows.map(([key, value]) => files.put(value, key)),
        ...records.map((record) => notes.put(record, this.keyOf(record.hash))),
      ]),
    );
  }

  /** So that the next page knows that these were never stored, if this one closes before it sends them. */
  private async noteLoss(records: readonly FileRecord[]): Promise<void> {
    const tx = (await this.database.open()).transaction(STORES, "readwrite");
    const note = async (record: FileRecord): Promise<void> => {
      const key = this.keyOf(record.hash);
      if (await tx.objectStore("fileNotes").getKey(key)) return;
      await tx.objectStore("files").delete(this.rangeOf(record.hash));
      await tx.objectStore("fileNotes").put({ ...record, isLost: true }, key);
    };
    await commit(tx, () => Promise.all(records.map(note)));
  }

  private keyOf(hash: string): FileKey {
    return [this.workspace, hash];
  }

  /** The file's own key, and those of its pieces. */
  private rangeOf(hash: string): IDBKeyRange {
    return IDBKeyRange.bound(this.keyOf(hash), [...this.keyOf(hash), PIECES, []]);
  }
}
