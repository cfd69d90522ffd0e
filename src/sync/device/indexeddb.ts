import { type DBSchema, type IDBPDatabase, type IDBPObjectStore, openDB } from "idb";
import { compactBatch, type Doc, joinBatches } from "../../crdt/index.js";
import { Emitter } from "../emitter.js";
import type { HashedBlob } from "../hashing.js";
import { Tally } from "../tally.js";
import type { Counts } from "../wire/protocol.js";
import { Refusal } from "../wire/refusal.js";
import type { Device, FileNote, RelayMemo } from "./device.js";

const DATABASE = "regraft";
const SCHEMA_VERSION = 1;

/** The newest records are merged into one whenever there are this many. */
const MAX_TAIL_RECORDS = 64;
/** A record of this size is left as it is from then on, so that compaction has a bounded cost. */
const SEALED_BYTES = 256 << 10;

/** A workspace's batches are numbered from 0 to `next - 1`. Those from `tail` on may be merged. */
interface Shelf {
  readonly version: Counts;
  readonly tail: number;
  readonly next: number;
  readonly memo: RelayMemo;
}

interface Schema extends DBSchema {
  workspaces: { key: string; value: Shelf };
  batches: { key: [workspace: string, number]; value: Uint8Array };
  files: { key: [workspace: string, hash: string]; value: Blob };
  fileNotes: { key: [workspace: string, hash: string]; value: FileNote };
}

type Batches = IDBPObjectStore<Schema, ["workspaces", "batches"], "batches", "readwrite">;

/**
 * Storage is one more replica, with a version of its own. So a change is stored once however many
 * tabs hold it, and after a wipe the next write puts everything back.
 */
export class IndexedDbDevice implements Device {
  private database: Promise<IDBPDatabase<Schema>> | undefined;
  private readonly losses = new Emitter();
  /** Every key that starts with the workspace: an array sorts after any number or string. */
  private readonly range: IDBKeyRange;

  constructor(private readonly workspace: string) {
    this.range = IDBKeyRange.bound([workspace], [workspace, []]);
  }

  async load(): Promise<{ batches: Uint8Array[]; memo: RelayMemo | undefined }> {
    const tx = (await this.open()).transaction(["workspaces", "batches"]);
    const [shelf, batches] = await Promise.all([
      tx.objectStore("workspaces").get(this.workspace),
      tx.objectStore("batches").getAll(this.range),
      tx.done,
    ]);
    return { batches, memo: shelf?.memo };
  }

  async keep(
    doc: Doc,
    memo: RelayMemo,
    how: { isUrgent: boolean; replace: boolean },
  ): Promise<void> {
    const durability = how.isUrgent ? "strict" : "relaxed";
    const stores: ["workspaces", "batches"] = ["workspaces", "batches"];
    const tx = (await this.open()).transaction(stores, "readwrite", { durability });
    const [shelves, batches] = [tx.objectStore("workspaces"), tx.objectStore("batches")];

    await commit(tx, async () => {
      const shelf = how.replace ? undefined : await shelves.get(this.workspace);
      if (!shelf) await batches.delete(this.range);
      const stored = new Tally(shelf?.version);
      let { tail, next } = shelf ?? { tail: 0, next: 0 };

      const version = doc.version();
      if (stored.lacks(version) > 0) {
        let batch = doc.changesSince(stored.toVersion());
        if (next - tail >= MAX_TAIL_RECORDS && batch.length < SEALED_BYTES) {
          batch = await this.mergeTail(batches, tail, batch);
          next = tail;
        }
        await batches.put(batch, [this.workspace, next++]);
        if (batch.length >= SEALED_BYTES) tail = next;
        stored.raise(Object.entries(version));
      }
      await shelves.put({ version: stored.toCounts(), tail, next, memo }, this.workspace);
    });
  }

  async listFiles(): Promise<FileNote[]> {
    return (await this.open()).getAll("fileNotes", this.range);
  }

  async putFiles(files: readonly HashedBlob[], isSent: boolean): Promise<void> {
    const durability = isSent ? "relaxed" : "strict";
    const tx = (await this.open()).transaction(["files", "fileNotes"], "readwrite", { durability });
    const put = async ({ hash, blob }: HashedBlob): Promise<void> => {
      const key: [string, string] = [this.workspace, hash];
      await tx.objectStore("files").put(blob, key);
      await tx.objectStore("fileNotes").put({ hash, size: blob.size, isSent }, key);
    };
    await commit(tx, () => Promise.all(files.map(put)));
  }

  async getFile(hash: string): Promise<Blob | undefined> {
    return (await this.open()).get("files", [this.workspace, hash]);
  }

  async markFiles(hashes: readonly string[], isSent: boolean): Promise<void> {
    const tx = (await this.open()).transaction("fileNotes", "readwrite");
    const mark = async (hash: string): Promise<void> => {
      const note = await tx.store.get([this.workspace, hash]);
      if (note) await tx.store.put({ ...note, isSent }, [this.workspace, hash]);
    };
    await commit(tx, () => Promise.all(hashes.map(mark)));
  }

  async dropFiles(hashes: readonly string[]): Promise<void> {
    const tx = (await this.open()).transaction(["files", "fileNotes"], "readwrite");
    const drop = (hash: string): Promise<void>[] =>
      (["files", "fileNotes"] as const).map((name) =>
        tx.objectStore(name).delete([this.workspace, hash]),
      );
    await commit(tx, () => Promise.all(hashes.flatMap(drop)));
  }

  onLoss(listener: () => void): void {
    this.losses.subscribe(listener);
  }

  async wipe(): Promise<void> {
    const ranged = ["batches", "files", "fileNotes"] as const;
    const tx = (await this.open()).transaction(["workspaces", ...ranged], "readwrite");
    await commit(tx, () =>
      Promise.all([
        tx.objectStore("workspaces").delete(this.workspace),
        ...ranged.map((name) => tx.objectStore(name).delete(this.range)),
      ]),
    );
  }

  close(): void {
    this.database?.then((database) => database.close()).catch(() => undefined);
    this.database = undefined;
  }

  private async mergeTail(batches: Batches, tail: number, batch: Uint8Array): Promise<Uint8Array> {
    const range = IDBKeyRange.bound([this.workspace, tail], [this.workspace, []]);
    const records = await batches.getAll(range);
    await batches.delete(range);
    return compactBatch(joinBatches([...records, batch]));
  }

  private open(): Promise<IDBPDatabase<Schema>> {
    const lose = (): void => {
      this.close();
      this.losses.emit();
    };
    return (this.database ??= openDB<Schema>(DATABASE, SCHEMA_VERSION, {
      upgrade(database) {
        for (const name of ["workspaces", "batches", "files", "fileNotes"] as const) {
          database.createObjectStore(name);
        }
      },
      // Another tab is deleting or upgrading the database, and waits for us to let go.
      blocking: lose,
      terminated: lose,
    }).catch((error: unknown) => {
      this.database = undefined;
      if (!(error instanceof DOMException && error.name === "VersionError")) throw error;
      throw new Refusal(
        "wrong-protocol",
        "A newer version of Regraft has stored data in this browser. Reload to get that version.",
      );
    }));
  }
}

/** Runs a transaction's requests. If any fails, or `work` throws, none of them counts. */
async function commit(
  tx: { done: Promise<void>; abort(): void },
  work: () => Promise<unknown>,
): Promise<void> {
  try {
    await Promise.all([tx.done, Promise.resolve().then(work)]);
  } catch (error) {
    try {
      tx.abort();
    } catch {
      // The browser has aborted it already.
    }
    throw error;
  }
}
