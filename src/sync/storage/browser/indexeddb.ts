import {
  batchFormat,
  compactBatch,
  countIn,
  type Doc,
  joinBatches,
  splitBatch,
} from "../../../crdt/index.js";
import { Emitter } from "../../emitter.js";
import type { HashedBlob } from "../../files/hashing.js";
import { takeReadable } from "../../../protocol/readable.js";
import { VersionVector } from "../../../protocol/version-vector.js";
import type { Counts } from "../../../protocol/messages.js";
import { appendBatch, type BatchKey, NO_RECORDS, type Numbering } from "./batch-records.js";
import { commit, Database, keysOf } from "./database.js";
import type {
  WorkspaceStorage,
  FileRecord,
  KeepOptions,
  RelayState,
  StorageProvider,
  StoredDoc,
} from "../storage.js";
import { type FileSchema, FileStore } from "./file-store.js";
import { Keyring } from "./keyring.js";
import { SecondDatabase } from "./second-database.js";

const NAME = "regraft";
/** Raising this would lock an old tab, or a cached old page, out of every workspace. */
const SCHEMA_VERSION = 1;
/** Such a page also fails on a batch in any other format. */
const BATCH_FORMAT = 1;

interface WorkspaceRecord extends Numbering {
  readonly version: Counts;
  readonly memo: RelayState;
}

interface Schema extends FileSchema {
  workspaces: { key: string; value: WorkspaceRecord };
  batches: { key: BatchKey; value: Uint8Array };
}

/** Keeps workspaces in this browser's IndexedDB. */
export const browserStorage: StorageProvider = (workspace) => new IndexedDbStorage(workspace);

/**
 * Storage is one more replica, with a version of its own. So a change is stored once however many
 * tabs hold it, and after a wipe the next write puts everything back.
 *
 * The first database has the files, and the changes that every release can read. The second has the
 * other changes. No transaction spans both, so each write is ordered to be safe if the page dies.
 */
export class IndexedDbStorage implements WorkspaceStorage {
  readonly isSharedByTabs = true;
  private readonly first: Database<Schema>;
  private readonly second: SecondDatabase;
  private readonly files: FileStore;
  private readonly losses = new Emitter();
  private readonly range: IDBKeyRange;

  constructor(private readonly workspace: string) {
    const onLoss = (): void => this.losses.emit();
    const stores = ["workspaces", "batches", "files", "fileNotes"] as const;
    this.first = new Database<Schema>(NAME, SCHEMA_VERSION, stores, onLoss);
    this.second = new SecondDatabase(workspace, onLoss);
    // It uses only its own two stores, which idb's types cannot say.
    this.files = new FileStore(this.first as unknown as Database<FileSchema>, workspace);
    this.range = keysOf(workspace);
  }

  async load(): Promise<StoredDoc> {
    // In the opposite order to `keep`, so that no change is read without those that it depends on.
    const rest = await this.second.load();
    const tx = (await this.first.open()).transaction(["workspaces", "batches"]);
    const [record, batches] = await Promise.all([
      tx.objectStore("workspaces").get(this.workspace),
      tx.objectStore("batches").getAll(this.range),
      tx.done,
    ]);
    // If it fails, the next load tries again.
    await this.finishWipes().catch(() => undefined);
    return {
      batches: rest.isWhole ? [...rest.batches, ...batches] : [...batches, ...rest.batches],
      relay: record?.memo,
    };
  }

  async keep(doc: Doc, relay: RelayState, how: KeepOptions): Promise<void> {
    const { second } = this;
    const replacesBoth = how.replace && (await second.workspaces()).includes(this.workspace);
    // Halves of two histories do not fit together, so the new one is first stored whole.
    if (replacesBoth)
      await second.keep(doc, new VersionVector(), { isUrgent: true, replace: true, isWhole: true });
    const { stored, hasAll } = await this.keepInFirst(doc, relay, {
      ...how,
      isUrgent: how.isUrgent || replacesBoth,
    });
    if (!hasAll || replacesBoth) await second.keep(doc, stored, how);
  }

  listFiles(): Promise<FileRecord[]> {
    return this.files.list();
  }

  putFiles(files: readonly HashedBlob[], isSent: boolean): Promise<void> {
    return this.files.put(files, isSent);
  }

  getFile(hash: string): Promise<Blob | undefined> {
    return this.files.get(hash);
  }

  markFiles(hashes: readonly string[], isSent: boolean): Promise<void> {
    return this.files.mark(hashes, isSent);
  }

  dropFiles(hashes: readonly string[]): Promise<void> {
    return this.files.drop(hashes);
  }

  onLoss(listener: () => void): void {
    this.losses.subscribe(listener);
  }

  async wipe(): Promise<void> {
    await this.second.wipe();
    const ranged = ["batches", "files", "fileNotes"] as const;
    const tx = (await this.first.open()).transaction(["workspaces", ...ranged], "readwrite");
    await commit(tx, () =>
      Promise.all([
        tx.objectStore("workspaces").delete(this.workspace),
        ...ranged.map((name) => tx.objectStore(name).delete(this.range)),
      ]),
    );
  }

  close(): void {
    this.first.close();
    this.second.close();
  }

  /** Resolves with the first database's version, and whether that covered the document. */
  private async keepInFirst(
    doc: Doc,
    relay: RelayState,
    how: KeepOptions,
  ): Promise<{ stored: VersionVector; hasAll: boolean }> {
    const { workspace } = this;
    const durability = how.isUrgent ? "strict" : "relaxed";
    const stores: ["workspaces", "batches"] = ["workspaces", "batches"];
    const tx = (await this.first.open()).transaction(stores, "readwrite", { durability });
    const [records, batches] = [tx.objectStore("workspaces"), tx.objectStore("batches")];

    return commit(tx, async () => {
      const record = how.replace ? undefined : await records.get(workspace);
      if (!record) await batches.delete(this.range);
      const stored = new VersionVector(record?.version);
      const batch = takeForFirst(doc, stored, record ? this.second.starts : []);
      const hasAll = stored.lacks(doc.version()) === 0;
      const numbering = await appendBatch(batches, workspace, record ?? NO_RECORDS, batch);
      await records.put({ version: stored.toCounts(), ...numbering, memo: relay }, workspace);
      return { stored, hasAll };
    });
  }

  /** An old page that deletes a workspace forgets its keys, but wipes only the first database. */
  private async finishWipes(): Promise<void> {
    const inSecond = await this.second.workspaces();
    const inFirst = await (await this.first.open()).getAllKeys("workspaces");
    for (const id of inSecond) {
      if (!inFirst.includes(id) && new Keyring(id).isEmpty) await this.second.wipe(id);
    }
  }
}

/**
 * The changes that the first database lacks and may hold, if there are any. It raises `stored` by
 * them. `secondStarts` only saves looking again at changes that have gone to the second.
 */
function takeForFirst(
  doc: Doc,
  stored: VersionVector,
  secondStarts: Counts,
): Uint8Array | undefined {
  const version = doc.version();
  const ended = secondStarts.filter(([actor, count]) => stored.get(actor) >= count);
  const since = new VersionVector(stored.toCounts());
  since.raise(ended.map(([actor]) => [actor, countIn(version, actor)]));
  if (since.lacks(version) === 0) return undefined;

  const batch = doc.changesSince(since.toVersion());
  if (ended.length === 0 && batchFormat(batch) === BATCH_FORMAT) {
    stored.raise(Object.entries(version));
    return batch;
  }
  const readable = takeReadable(splitBatch(batch), BATCH_FORMAT, stored).map(({ bytes }) => bytes);
  return readable.length > 0 ? compactBatch(joinBatches(readable)) : undefined;
}
