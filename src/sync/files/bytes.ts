import { joinBatches } from "../../crdt/batches.js";
import { PART_BYTES } from "../../protocol/parts.js";
import { Refusal } from "../../protocol/refusal.js";

/** Bytes that can be read a range at a time. A Blob is one, and so is a file on disk. */
export interface ByteSource {
  readonly size: number;
  /** Its media type, if it has one. */
  readonly type?: string;
  /** Set for a file that Node reads from a disk. */
  readonly isOnDisk?: boolean;
  slice(start: number, end: number): ByteSource;
  arrayBuffer(): Promise<ArrayBuffer>;
}

export async function readBytes(source: ByteSource): Promise<Uint8Array<ArrayBuffer>> {
  try {
    return new Uint8Array(await source.arrayBuffer());
  } catch (cause) {
    const message = "A file's contents cannot be read from this device.";
    throw Object.assign(new Refusal("bad-request", message), { cause });
  }
}

/** Pieces that are small enough to hash in script without a page noticing. */
export async function* piecesOf(
  source: ByteSource,
  onProgress?: (bytesRead: number) => void,
): AsyncIterable<Uint8Array<ArrayBuffer>> {
  for (let at = 0; at < source.size; at += PART_BYTES) {
    yield await readBytes(source.slice(at, at + PART_BYTES));
    onProgress?.(Math.min(source.size, at + PART_BYTES));
  }
}

/** Gathers pieces in a blob, which a browser keeps on disk when it is large. */
export async function gather(
  pieces: AsyncIterable<Uint8Array<ArrayBuffer>>,
  onProgress?: (bytesGathered: number) => void,
): Promise<Blob> {
  const blobs: Blob[] = [];
  let size = 0;
  for await (const piece of pieces) {
    blobs.push(new Blob([piece]));
    onProgress?.((size += piece.length));
  }
  return new Blob(blobs);
}

export async function concat(pieces: AsyncIterable<Uint8Array>): Promise<Uint8Array> {
  const all: Uint8Array[] = [];
  for await (const piece of pieces) all.push(piece);
  return all.length === 1 ? all[0] : joinBatches(all);
}

/** Sources end to end. None is read until a range of it is. */
export function joinSources(sources: readonly ByteSource[]): ByteSource {
  return {
    size: sources.reduce((sum, { size }) => sum + size, 0),
    slice(start, end) {
      const slices: ByteSource[] = [];
      let at = 0;
      for (const source of sources) {
        const [from, to] = [Math.max(start - at, 0), Math.min(end - at, source.size)];
        if (from < to) slices.push(source.slice(from, to));
        at += source.size;
      }
      return joinSources(slices);
    },
    async arrayBuffer() {
      const buffers: ArrayBuffer[] = [];
      for (const source of sources) buffers.push(await source.arrayBuffer());
      return new Blob(buffers).arrayBuffer();
    },
  };
}

export async function toBlob(source: ByteSource): Promise<Blob> {
  return source instanceof Blob ? source : gather(piecesOf(source));
}
