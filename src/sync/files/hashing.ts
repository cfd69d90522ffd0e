import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";

/** A file's bytes, under the SHA-256 that addresses them. */
export interface HashedBlob {
  readonly hash: string;
  readonly blob: Blob;
}

/** Small enough to hash in script without the page noticing. */
const PIECE_BYTES = 2 << 20;
/** The platform's hash is faster, but needs all the bytes at once. */
const MAX_NATIVE_BYTES = 64 << 20;

/**
 * Hashes a blob, and returns a copy of the very bytes that were hashed: a file on disk may be edited
 * or removed before it has been uploaded.
 */
export async function hashBlob(
  source: Blob,
  onProgress: (bytes: number) => void = () => undefined,
): Promise<HashedBlob> {
  // Pages on plain http have no `crypto.subtle`.
  const subtle = crypto.subtle as SubtleCrypto | undefined;
  if (subtle && source.size <= MAX_NATIVE_BYTES) {
    const bytes = await source.arrayBuffer();
    const hash = bytesToHex(new Uint8Array(await subtle.digest("SHA-256", bytes)));
    onProgress(bytes.byteLength);
    return { hash, blob: new Blob([bytes]) };
  }

  const hasher = sha256.create();
  const pieces: Blob[] = [];
  for (let at = 0; at < source.size; at += PIECE_BYTES) {
    const bytes = await source.slice(at, at + PIECE_BYTES).arrayBuffer();
    hasher.update(new Uint8Array(bytes));
    pieces.push(new Blob([bytes]));
    onProgress(bytes.byteLength);
  }
  return { hash: bytesToHex(hasher.digest()), blob: new Blob(pieces) };
}
