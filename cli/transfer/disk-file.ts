import { closeSync, constants, openSync, readSync } from "node:fs";
import { open } from "node:fs/promises";
import { isPackable } from "../../src/protocol/pack.js";
import type { ByteSource } from "../../src/sync/files/bytes.js";

/** A file may be swapped for a link or a pipe after it was listed. */
const READ_FLAGS = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;

/**
 * A range of a file, read when it is needed. It has the size that it was listed with, so a log that
 * has grown since is still imported. Node's `openAsBlob` is slower, and wrong past 4 GiB.
 */
export class DiskFile implements ByteSource {
  readonly isOnDisk = true;

  constructor(
    /** As bytes, since a name on disk need not be Unicode. */
    readonly path: Buffer,
    readonly size: number,
    private readonly start = 0,
  ) {}

  slice(start: number, end: number): DiskFile {
    return new DiskFile(this.path, Math.min(end, this.size) - start, this.start + start);
  }

  async arrayBuffer(): Promise<ArrayBuffer> {
    const bytes = new Uint8Array(this.size);
    // For small files, reading synchronously is several times faster.
    const length = isPackable(this) ? this.readNow(bytes) : await this.read(bytes);
    if (length < this.size) throw new Error("it changed while it was being read.");
    return bytes.buffer;
  }

  private readNow(bytes: Uint8Array): number {
    const descriptor = openSync(this.path, READ_FLAGS);
    try {
      return readSync(descriptor, bytes, 0, this.size, this.start);
    } finally {
      closeSync(descriptor);
    }
  }

  private async read(bytes: Uint8Array): Promise<number> {
    const file = await open(this.path, READ_FLAGS);
    return (await file.read(bytes, 0, this.size, this.start).finally(() => file.close())).bytesRead;
  }
}
