import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { PART_BYTES } from "../../protocol/parts.js";
import { type ByteSource, gather, piecesOf, readBytes } from "./bytes.js";

/** A file's bytes, under the SHA-256 that addresses them. */
export interface HashedFile {
  readonly hash: string;
  readonly blob: ByteSource;
  /** The hash of an earlier version. If the relay has that, only what differs is sent. */
  readonly base?: string;
}

export interface HashedBlob extends HashedFile {
  readonly blob: Blob;
}

interface Hasher {
  update(bytes: Uint8Array): unknown;
  digest(): Uint8Array;
}

/** A browser's own hash is faster than a script's, but needs all the bytes at once. */
const MAX_WEB_CRYPTO_BYTES = 64 << 20;

/** Node's hash is the fastest, and is reached without an import that a bundler would trip on. */
function nodeCrypto(): Pick<typeof import("node:crypto"), "createHash" | "hash"> | undefined {
  // A browser has no `process`, whatever Node's types say.
  const { process } = globalThis as { process?: Partial<NodeJS.Process> };
  return process?.getBuiltinModule?.("node:crypto");
}

/** Pages on plain http have no `crypto.subtle`. */
function webCrypto(): SubtleCrypto | undefined {
  return crypto.subtle;
}

/** Passes pieces on, and at their end calls `onHash`, which may throw. */
export async function* hashing<Piece extends Uint8Array>(
  pieces: AsyncIterable<Piece>,
  onHash: (hash: string) => void | Promise<void>,
): AsyncIterable<Piece> {
  const hasher: Hasher = nodeCrypto()?.createHash("sha256") ?? sha256.create();
  for await (const piece of pieces) {
    hasher.update(piece);
    yield piece;
  }
  await onHash(bytesToHex(hasher.digest()));
}

export async function hashBytes(bytes: Uint8Array): Promise<string> {
  const [node, subtle] = [nodeCrypto(), webCrypto()];
  if (node) return node.hash("sha256", bytes);
  if (!subtle) return bytesToHex(sha256(bytes));
  // No buffer here is a shared one.
  return bytesToHex(new Uint8Array(await subtle.digest("SHA-256", bytes as BufferSource)));
}

/** `onProgress` is given the size of each piece that has been read. */
export async function hashOf(
  source: ByteSource,
  onProgress?: (bytes: number) => void,
): Promise<string> {
  if (isHashedAtOnce(source)) {
    const hash = await hashBytes(await readBytes(source));
    onProgress?.(source.size);
    return hash;
  }
  let result = "";
  for await (const piece of hashing(piecesOf(source), (hash) => void (result = hash))) {
    onProgress?.(piece.length);
  }
  return result;
}

/**
 * Hashes a blob, and returns a copy of the very bytes that were hashed: a file on disk may be edited
 * or removed before it has been uploaded.
 */
export async function hashBlob(
  source: ByteSource,
  onProgress?: (bytes: number) => void,
): Promise<HashedBlob> {
  if (!isHashedAtOnce(source)) {
    const blob = await gather(piecesOf(source));
    return { hash: await hashOf(blob, onProgress), blob };
  }
  const bytes = await readBytes(source);
  const hash = await hashBytes(bytes);
  onProgress?.(bytes.length);
  return { hash, blob: new Blob([bytes]) };
}

function isHashedAtOnce({ size, isOnDisk }: ByteSource): boolean {
  return size <= (isOnDisk || !webCrypto() ? PART_BYTES : MAX_WEB_CRYPTO_BYTES);
}
