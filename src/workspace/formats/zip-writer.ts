import { crc32 } from "../../crdt/batches.js";
import { encodeZip, type ZipMember } from "../../protocol/zip-encoder.js";
import type { FileAttributes } from "../files/attributes.js";

/** A Blob is one. */
export interface ByteSource {
  readonly size: number;
  stream(): ReadableStream;
}

/** Without `data` it is a folder. */
export interface ZipInput extends FileAttributes {
  readonly path: string;
  readonly data?: ByteSource;
}

/**
 * Streams an uncompressed zip into `out`, and closes that. Each entry is read to its end before the
 * next is asked for. If anything fails, `out` is aborted and the error is thrown as it came.
 */
export async function writeZip(
  entries: AsyncIterable<ZipInput>,
  out: WritableStream,
): Promise<void> {
  const writer = out.getWriter();
  try {
    for await (const bytes of encodeZip(toMembers(entries), continueCrc)) await writer.write(bytes);
    await writer.close();
  } catch (error) {
    await writer.abort(error).catch(() => undefined);
    throw error;
  }
}

async function* toMembers(entries: AsyncIterable<ZipInput>): AsyncIterable<ZipMember> {
  for await (const { path, data, ...attributes } of entries) {
    if (data) yield { path, ...attributes, size: data.size, read: () => piecesOf(data.stream()) };
    else yield { path: path.endsWith("/") ? path : `${path}/`, size: 0, read: () => [] };
  }
}

/** Safari's streams cannot be iterated. */
async function* piecesOf(stream: ReadableStream): AsyncIterable<Uint8Array> {
  // A ByteSource streams bytes.
  const reader = (stream as ReadableStream<Uint8Array>).getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel().catch(() => undefined);
  }
}

function continueCrc(bytes: Uint8Array, previous: number): number {
  return crc32(bytes, 0, bytes.length, previous) >>> 0;
}
