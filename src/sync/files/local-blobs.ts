import type { WorkspaceStorage, FileNote } from "../storage/storage.js";
import { describeStorageError } from "../storage/doc-persister.js";
import { Emitter } from "../emitter.js";
import type { HashedBlob } from "./hashing.js";

/** Handing files to the device blocks the page for a moment each. */
const FILES_PER_WRITE = 250;

/** The file bytes that this client holds, on the device or in memory, and which the relay lacks. */
export class LocalBlobs {
  /** By hash. */
  readonly sizes = new Map<string, number>();
  readonly unsent = new Set<string>();
  /** The sum of their sizes. It is asked for after each of many thousands of uploads. */
  unsentBytes = 0;
  /** Why some unsent file is in memory only. */
  problem: string | undefined;
  readonly progress = new Emitter();

  /** Files that were added here, until they are sent. The device's copy can vanish at any time. */
  private readonly added = new Map<string, Blob>();
  private readonly unkept = new Set<string>();

  constructor(private readonly device: WorkspaceStorage | undefined) {
    device?.onLoss(() => {
      for (const hash of this.added.keys()) this.unkept.add(hash);
      void this.keepAgain();
    });
  }

  get hasKeptAll(): boolean {
    return this.unkept.size === 0;
  }

  /** Reads what the device holds, which other tabs add to. Returns the hashes that are new. */
  async load(): Promise<string[]> {
    const notes: FileNote[] = (await this.device?.listFiles().catch(() => undefined)) ?? [];
    const fresh = notes.filter(({ hash }) => !this.sizes.has(hash));
    for (const { hash, size, isSent } of fresh) {
      this.sizes.set(hash, size);
      if (!isSent) this.setUnsent(hash, true);
    }
    return fresh.map(({ hash }) => hash);
  }

  /** Writes files to the device. If that fails they live on in memory, and `problem` says why. */
  async keep(files: readonly HashedBlob[]): Promise<void> {
    for (const { hash } of files) this.unkept.add(hash);
    if (!this.device || files.length === 0) return;
    try {
      for (let at = 0; at < files.length; at += FILES_PER_WRITE) {
        const some = files.slice(at, at + FILES_PER_WRITE);
        await this.device.putFiles(some, false);
        for (const { hash } of some) this.unkept.delete(hash);
      }
      if (this.hasKeptAll) this.problem = undefined;
    } catch (error) {
      this.problem = describeStorageError(error);
    }
    this.progress.emit();
  }

  /** Has another try at the files that are in memory only. */
  keepAgain(): Promise<void> {
    const files = Array.from(this.added, ([hash, blob]) => ({ hash, blob }));
    return this.keep(files.filter(({ hash }) => this.unkept.has(hash)));
  }

  /** Takes on files that `keep` was given, now that the document uses them. */
  adopt(files: readonly HashedBlob[]): void {
    for (const { hash, blob } of files) {
      this.added.set(hash, blob);
      this.sizes.set(hash, blob.size);
      this.setUnsent(hash, true);
    }
  }

  /** Keeps a download, so that it opens offline. Failing to is no loss. */
  async cache(file: HashedBlob): Promise<void> {
    try {
      await this.device?.putFiles([file], true);
      if (this.device) this.sizes.set(file.hash, file.blob.size);
      this.progress.emit();
    } catch {
      // It will be fetched again.
    }
  }

  async get(hash: string): Promise<Blob | undefined> {
    return this.added.get(hash) ?? (await this.device?.getFile(hash).catch(() => undefined));
  }

  markSent(hashes: readonly string[]): void {
    const news = hashes.filter((hash) => this.setUnsent(hash, false));
    for (const hash of news) {
      this.added.delete(hash);
      if (this.unkept.delete(hash)) this.sizes.delete(hash);
    }
    if (this.hasKeptAll) this.problem = undefined;
    this.note(news, true);
  }

  markUnsent(hashes: readonly string[]): void {
    const news = hashes.filter((hash) => this.setUnsent(hash, true));
    this.note(news, false);
  }

  drop(hashes: readonly string[]): void {
    if (hashes.length === 0) return;
    for (const hash of hashes) {
      this.setUnsent(hash, false);
      for (const collection of [this.sizes, this.added, this.unkept]) collection.delete(hash);
    }
    this.device?.dropFiles(hashes).catch(() => undefined);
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
  private note(hashes: readonly string[], isSent: boolean): void {
    if (hashes.length > 0) this.device?.markFiles(hashes, isSent).catch(() => undefined);
  }
}
