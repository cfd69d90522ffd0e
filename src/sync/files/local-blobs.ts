import type { WorkspaceStorage, FileRecord } from "../storage/storage.js";
import { describeStorageError } from "../storage/doc-persister.js";
import { Emitter } from "../emitter.js";
import { type ByteSource, toBlob } from "./bytes.js";
import { type HashedBlob, type HashedFile, hashOf } from "./hashing.js";

/** Handing files to the device blocks the page for a moment each. */
const FILES_PER_WRITE = 250;

/** The file bytes that this client holds, on the device or in memory, and which of them the relay lacks. */
export class LocalBlobs {
  /** By hash. */
  readonly sizes = new Map<string, number>();
  readonly unsent = new Set<string>();
  /** The sum of their sizes. It is asked for after each of many thousands of uploads. */
  unsentBytes = 0;
  /** Files that were never sent, and whose bytes the device turned out not to have. */
  lost: readonly string[] = [];
  /** Why some unsent file is in memory only. */
  problem: string | undefined;
  readonly progress = new Emitter();

  /** Files that were added here, until they are sent. The device's copy can vanish at any time. */
  private readonly added = new Map<string, ByteSource>();
  /** Those of them that are not on the device. */
  private readonly unkept = new Set<string>();
  /** The files on the device that have been seen to match their hashes. */
  private readonly verified = new Set<string>();

  constructor(private readonly storage: WorkspaceStorage | undefined) {
    storage?.onLoss(() => {
      for (const hash of this.added.keys()) this.unkept.add(hash);
      void this.keepAgain();
    });
  }

  get hasKeptAll(): boolean {
    return this.unkept.size === 0;
  }

  /**
   * Reads what the device holds, which other tabs add to. Returns the hashes that are new. Only at the
   * start is a file without bytes taken for lost: later, the tab that added it still has them.
   */
  async load({ isStart = false } = {}): Promise<string[]> {
    const records: FileRecord[] = (await this.storage?.listFiles().catch(() => undefined)) ?? [];
    const fresh = records.filter(({ hash, isLost }) => !isLost && !this.sizes.has(hash));
    for (const { hash, size, isSent } of fresh) {
      this.sizes.set(hash, size);
      if (!isSent) this.setUnsent(hash, true);
    }
    const hashes = fresh.map(({ hash }) => hash);
    this.forgetLoss(hashes);
    if (isStart) this.lost = records.flatMap(({ hash, isLost }) => (isLost ? hash : []));
    return hashes;
  }

  /** Writes files to the device. If that fails they live on in memory, and `problem` says why. */
  async keep(files: readonly HashedFile[]): Promise<void> {
    for (const { hash } of files) this.unkept.add(hash);
    if (!this.storage || files.length === 0) return;
    for (let at = 0; at < files.length; at += FILES_PER_WRITE) {
      const some = files.slice(at, at + FILES_PER_WRITE);
      try {
        await this.storage.putFiles(await Promise.all(some.map(asBlob)), false);
        for (const { hash } of some) this.unkept.delete(hash);
      } catch (error) {
        this.problem = describeStorageError(error);
      }
    }
    if (this.hasKeptAll) this.problem = undefined;
    this.progress.emit();
  }

  /** Has another try at the files that are in memory only. */
  keepAgain(): Promise<void> {
    const files = Array.from(this.added, ([hash, blob]) => ({ hash, blob }));
    return this.keep(files.filter(({ hash }) => this.unkept.has(hash)));
  }

  /** Counts files that `keep` was given as held and unsent, now that the document uses them. */
  adopt(files: readonly HashedFile[]): void {
    this.forgetLoss(files.map(({ hash }) => hash));
    for (const { hash, blob } of files) {
      this.added.set(hash, blob);
      this.sizes.set(hash, blob.size);
      this.setUnsent(hash, true);
    }
  }

  /** Keeps a download, so that it opens offline. Failing to is no loss. */
  async cache(file: HashedBlob): Promise<void> {
    try {
      await this.storage?.putFiles([file], true);
      if (this.storage) this.sizes.set(file.hash, file.blob.size);
      this.verified.add(file.hash);
      this.progress.emit();
    } catch {
      // It will be fetched again.
    }
  }

  /** Undefined if it is not here, or the device's copy is damaged. */
  async get(hash: string): Promise<ByteSource | undefined> {
    const added = this.added.get(hash);
    // A browser's File is read from the disk, where it may have been edited since it was hashed.
    if (added && !(added instanceof File)) return added;
    return (await this.getStored(hash).catch(() => undefined)) ?? added;
  }

  markSent(hashes: readonly string[]): void {
    const changed = hashes.filter((hash) => this.setUnsent(hash, false));
    for (const hash of changed) this.added.delete(hash);
    const lost = new Set(this.lost);
    this.drop(hashes.filter((hash) => lost.has(hash)));
    this.drop(changed.filter((hash) => this.unkept.has(hash)));
    if (this.hasKeptAll) this.problem = undefined;
    this.storeMarks(changed, true);
  }

  markUnsent(hashes: readonly string[]): void {
    const changed = hashes.filter((hash) => this.setUnsent(hash, true));
    this.storeMarks(changed, false);
  }

  /** Its record stays on the device, so that the next start finds the loss too. */
  markLost(hash: string): void {
    this.forget(hash);
    this.lost = [...this.lost, hash];
  }

  drop(hashes: readonly string[]): void {
    if (hashes.length === 0) return;
    for (const hash of hashes) this.forget(hash);
    this.forgetLoss(hashes);
    this.storage?.dropFiles(hashes).catch(() => undefined);
  }

  private forget(hash: string): void {
    this.setUnsent(hash, false);
    for (const collection of [this.sizes, this.added, this.unkept, this.verified]) {
      collection.delete(hash);
    }
  }

  private forgetLoss(hashes: readonly string[]): void {
    const found = new Set(hashes);
    if (this.lost.some((hash) => found.has(hash))) {
      this.lost = this.lost.filter((hash) => !found.has(hash));
    }
  }

  private async getStored(hash: string): Promise<Blob | undefined> {
    const blob = await this.storage?.getFile(hash);
    if (!blob || this.verified.has(hash)) return blob;
    if ((await hashOf(blob)) !== hash) return undefined;
    this.verified.add(hash);
    return blob;
  }

  /** False if it was so already. */
  private setUnsent(hash: string, isUnsent: boolean): boolean {
    if (this.unsent.has(hash) === isUnsent) return false;
    if (isUnsent) this.unsent.add(hash);
    else this.unsent.delete(hash);
    this.unsentBytes += (isUnsent ? 1 : -1) * (this.sizes.get(hash) ?? 0);
    return true;
  }

  /** The mark only feeds the count that is shown offline. Each connection asks the relay afresh. */
  private storeMarks(hashes: readonly string[], isSent: boolean): void {
    if (hashes.length > 0) this.storage?.markFiles(hashes, isSent).catch(() => undefined);
  }
}

async function asBlob({ hash, blob }: HashedFile): Promise<HashedBlob> {
  return { hash, blob: await toBlob(blob) };
}
