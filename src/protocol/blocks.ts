/**
 * A file is cut into blocks where its own bytes say so, and not at fixed distances. Two versions then
 * share all blocks but those around an edit, even one that shifts the rest.
 */
import { bytesToHex, concatBytes, hexToBytes } from "@noble/hashes/utils.js";
import { Refusal } from "./refusal.js";

/** Only a file's last block can be shorter. */
export const MIN_BLOCK_BYTES = 16 << 10;
export const MAX_BLOCK_BYTES = 256 << 10;

const VERSION = 1;
const DIGEST_BYTES = 16;
const ENTRY_BYTES = 4 + DIGEST_BYTES;

/** A fixed, random-looking number for each byte: MurmurHash3's finalizer of the byte plus one. */
const GEAR = Int32Array.from({ length: 256 }, (_, byte) => {
  let mixed = Math.imul(byte + 1, 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return mixed ^ (mixed >>> 16);
});

export interface Block {
  readonly start: number;
  readonly size: number;
  readonly digest: string;
}

/** The relay and the clients each have their own fastest way. It returns hexadecimal. */
type Sha256 = (bytes: Uint8Array) => string | Promise<string>;

export async function digestOf(block: Uint8Array, sha256: Sha256): Promise<string> {
  return (await sha256(block)).slice(0, 2 * DIGEST_BYTES);
}

/** The blocks are the same however the file comes in `pieces`. */
export async function* blocksOf(
  pieces: AsyncIterable<Uint8Array>,
  sha256: Sha256,
): AsyncIterable<Block> {
  let rest: Uint8Array = new Uint8Array();
  let start = 0;
  async function* cutWhileOver(bytesLeft: number): AsyncIterable<Block> {
    while (rest.length > bytesLeft) {
      const size = firstBlockSize(rest);
      yield { start, size, digest: await digestOf(rest.subarray(0, size), sha256) };
      [rest, start] = [rest.subarray(size), start + size];
    }
  }
  for await (const piece of pieces) {
    rest = concatBytes(rest, piece);
    yield* cutWhileOver(MAX_BLOCK_BYTES);
  }
  yield* cutWhileOver(0);
}

/** A "gear" hash. Each step shifts it by a bit, so it depends only on the last 32 bytes. */
function firstBlockSize(bytes: Uint8Array): number {
  const end = Math.min(bytes.length, MAX_BLOCK_BYTES);
  for (let at = MIN_BLOCK_BYTES, hash = 0; at < end; at++) {
    hash = ((hash << 1) + GEAR[bytes[at]]) | 0;
    if (hash >>> 16 === 0) return at + 1;
  }
  return end;
}

/** The version, and then for each block its size in four bytes and its digest. */
export async function* encodeBlockList(blocks: AsyncIterable<Block>): AsyncIterable<Uint8Array> {
  yield Uint8Array.of(VERSION);
  for await (const { size, digest } of blocks) {
    const entry = new Uint8Array(ENTRY_BYTES);
    new DataView(entry.buffer).setUint32(0, size);
    entry.set(hexToBytes(digest), 4);
    yield entry;
  }
}

export function decodeBlockList(list: Uint8Array): Block[] {
  if (list[0] !== VERSION) {
    throw new Refusal("wrong-protocol", "The list of blocks is from another version of Regraft.");
  }
  const view = new DataView(list.buffer, list.byteOffset, list.length);
  const blocks: Block[] = [];
  for (let at = 1, start = 0; at < list.length; at += ENTRY_BYTES) {
    const size = at + ENTRY_BYTES <= list.length ? view.getUint32(at) : 0;
    if (size === 0 || size > MAX_BLOCK_BYTES) {
      throw new Refusal("bad-request", "The list of blocks is damaged.");
    }
    blocks.push({ start, size, digest: bytesToHex(list.subarray(at + 4, at + ENTRY_BYTES)) });
    start += size;
  }
  return blocks;
}
