import { type ByteSource, readBytes, toBlob } from "../../sync/files/bytes.js";
import { FileUnavailable } from "../../sync/files/file-unavailable.js";
import type { Fetched, WantedFile } from "../../sync/files/read-many.js";
import type { HashedFile } from "../../sync/files/hashing.js";
import { Refusal } from "../../protocol/refusal.js";
import { formatSize } from "../../protocol/sizes.js";

const MAX_FILE_BYTES = 8 << 20;
const MAX_TOTAL_BYTES = 64 << 20;

/** One device's file bytes. They cross before the changes that name them, so none is ever awaited. */
export class MemoryFiles {
  private readonly blobs = new Map<string, ByteSource>();

  checkFileSize(size: number): void {
    if (size <= MAX_FILE_BYTES) return;
    const limit = formatSize(MAX_FILE_BYTES);
    throw new Refusal("too-large", `The playground takes files of up to ${limit}.`);
  }

  /** Keeps the files only if they fit, and `edit` then succeeds. */
  async add<Result>(files: readonly HashedFile[], edit: () => Result): Promise<Result> {
    const fresh = new Map(
      files.filter(({ hash }) => !this.blobs.has(hash)).map(({ hash, blob }) => [hash, blob]),
    );
    const all = [...this.blobs.values(), ...fresh.values()];
    if (fresh.size > 0 && all.reduce((sum, { size }) => sum + size, 0) > MAX_TOTAL_BYTES) {
      throw new Refusal(
        "full",
        `The playground holds ${formatSize(MAX_TOTAL_BYTES)} of files. Pick a conflict to start again.`,
      );
    }
    this.keep(files);
    try {
      return await Promise.resolve(edit());
    } catch (error) {
      for (const hash of fresh.keys()) this.blobs.delete(hash);
      throw error;
    }
  }

  sendThenAdd<Result>(
    files: readonly HashedFile[],
    edit: (refused: ReadonlyMap<string, Refusal>) => Result,
  ): Promise<Result> {
    return this.add(files, () => edit(new Map()));
  }

  keep(files: readonly HashedFile[]): void {
    for (const { hash, blob } of files) this.blobs.set(hash, blob);
  }

  read(hash: string): Promise<Blob> {
    const blob = this.blobs.get(hash);
    if (blob) return toBlob(blob);
    return Promise.reject(new Refusal("not-found", "This file's contents are on neither device."));
  }

  async *readMany<File extends WantedFile>(files: readonly File[]): AsyncIterable<[File, Fetched]> {
    for (const file of files) {
      const blob = this.blobs.get(file.hash);
      yield [file, blob ? await readBytes(blob) : new FileUnavailable("waiting")];
    }
  }

  known(hash: string): "here" | "waiting" {
    return this.blobs.has(hash) ? "here" : "waiting";
  }

  readonly ask = (): void => undefined;
  readonly isDamagedOnRelay = (): boolean => false;

  /** Those that `other` lacks. */
  missingFrom(other: MemoryFiles): HashedFile[] {
    return Array.from(this.blobs, ([hash, blob]) => ({ hash, blob })).filter(
      ({ hash }) => !other.blobs.has(hash),
    );
  }
}
