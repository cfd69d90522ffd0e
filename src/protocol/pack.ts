/** A pack carries many small files in one request, so that they also share the relay's commit. */
import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";
import { PART_BYTES } from "./parts.js";
import { Refusal } from "./refusal.js";

export const MAX_PACK_BYTES = PART_BYTES;
export const MAX_PACK_FILES = 256;
export const MAX_PACKED_FILE_BYTES = 256 << 10;

const VERSION = 1;
const HASH_BYTES = 32;
const HEADER_BYTES = HASH_BYTES + 4;

export interface PackedFile {
  readonly hash: string;
  readonly bytes: Uint8Array;
}

/** Groups files so that each group fits in a pack, or is one file that is too large for any. */
export function* inPacks<File extends { size: number }>(files: Iterable<File>): Iterable<File[]> {
  let [pack, bytes]: [File[], number] = [[], 1];
  for (const file of files) {
    if (!isPackable(file)) {
      yield [file];
      continue;
    }
    if (pack.length === MAX_PACK_FILES || bytes + HEADER_BYTES + file.size > MAX_PACK_BYTES) {
      yield pack;
      [pack, bytes] = [[], 1];
    }
    pack.push(file);
    bytes += HEADER_BYTES + file.size;
  }
  if (pack.length > 0) yield pack;
}

export function isPackable({ size }: { size: number }): boolean {
  return size <= MAX_PACKED_FILE_BYTES;
}

/** The version, and then for each file its SHA-256, its size in four bytes and its bytes. */
export function encodePack(files: readonly PackedFile[]): Uint8Array<ArrayBuffer> {
  const pack = new Uint8Array(
    files.reduce((sum, file) => sum + HEADER_BYTES + file.bytes.length, 1),
  );
  const view = new DataView(pack.buffer);
  pack[0] = VERSION;
  let at = 1;
  for (const { hash, bytes } of files) {
    pack.set(hexToBytes(hash), at);
    view.setUint32(at + HASH_BYTES, bytes.length);
    pack.set(bytes, at + HEADER_BYTES);
    at += HEADER_BYTES + bytes.length;
  }
  return pack;
}

/** It does not check that the bytes match their hashes. */
export function decodePack(pack: Uint8Array): PackedFile[] {
  if (pack[0] !== VERSION) {
    throw new Refusal("wrong-protocol", "The pack of files is from another version of Regraft.");
  }
  const view = new DataView(pack.buffer, pack.byteOffset, pack.length);
  const files: PackedFile[] = [];
  for (let at = 1; at < pack.length;) {
    const start = at + HEADER_BYTES;
    const size = start <= pack.length ? view.getUint32(at + HASH_BYTES) : Infinity;
    if (start + size > pack.length) throw new Refusal("bad-request", "The pack is cut short.");
    if (!isPackable({ size }) || files.length === MAX_PACK_FILES) throw packTooLarge();
    const hash = bytesToHex(pack.subarray(at, at + HASH_BYTES));
    files.push({ hash, bytes: pack.subarray(start, (at = start + size)) });
  }
  return files;
}

export function packTooLarge(): Refusal {
  return new Refusal(
    "too-large",
    `A pack holds up to ${MAX_PACK_FILES} files of up to ${MAX_PACKED_FILE_BYTES} bytes, and ${MAX_PACK_BYTES} bytes in all.`,
  );
}
