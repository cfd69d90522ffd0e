import { createHash } from "node:crypto";
import { buffer } from "node:stream/consumers";
import { sha256 } from "../sha256.js";
import { DamagedFileError } from "./damage.js";
import type { FileBytes, Store } from "./store.js";

export interface StoredFile {
  readonly workspace: string;
  readonly hash: string;
  readonly size: number;
}

/**
 * Reads a store's files and checks them against their hashes. A file that fails is marked as
 * damaged in the store, where it then counts as missing until somebody uploads it again.
 */
export class VerifiedFiles {
  /** `onMark` is called after a file has been marked as damaged, or found intact again. */
  constructor(
    private readonly store: Store,
    private readonly onMark?: (file: StoredFile, isDamaged: boolean) => void,
  ) {}

  /**
   * The bytes from `start` up to `end`. Throws a DamagedFileError in place of the last piece, so
   * that a reader never gets all of a damaged file. Of a part of a file only the length is checked.
   */
  async *read(file: StoredFile, start = 0, end = file.size): AsyncIterable<Uint8Array> {
    try {
      yield* readChecked(this.store, file, start, end);
    } catch (error) {
      if (!(error instanceof DamagedFileError)) throw error;
      throw (
        (await this.markDamaged(file)) ?? new Error("The file was replaced or deleted meanwhile.")
      );
    }
  }

  /** Those of the small files that are intact. `sizes` is by hash. */
  async readSmall(workspace: string, sizes: ReadonlyMap<string, number>): Promise<FileBytes> {
    const contents = await this.store.readFiles(workspace, [...sizes.keys()]);
    const intact = new Map<string, Uint8Array>();
    for (const [hash, size] of sizes) {
      const bytes = contents.get(hash);
      if (bytes && sha256(bytes) === hash) intact.set(hash, bytes);
      // One unreadable file can fail the query for all, so each is then read by itself.
      else
        await buffer(this.read({ workspace, hash, size })).then(
          (read) => intact.set(hash, read),
          ignoreDamage,
        );
    }
    return intact;
  }

  /** Reads a file that is not marked, and marks it if it is damaged. */
  async check(file: StoredFile): Promise<DamagedFileError | undefined> {
    const damage = await this.findDamage(file);
    return damage && this.store.isWritable ? this.markDamaged(file) : damage;
  }

  /** Reads a file that is marked, and removes the mark if its bytes are right again. */
  async recheck(file: StoredFile): Promise<DamagedFileError | undefined> {
    const damage = await this.findDamage(file);
    if (!damage && this.store.isWritable) await this.mark(file, false);
    return damage;
  }

  /** An upload may have replaced the bytes since they were read, so they are read once more. */
  private async markDamaged(file: StoredFile): Promise<DamagedFileError | undefined> {
    await this.mark(file, true);
    const isMarked = (await this.store.damagedFiles(file.workspace)).has(file.hash);
    return isMarked ? this.recheck(file) : undefined;
  }

  private async mark(file: StoredFile, isDamaged: boolean): Promise<void> {
    const isChanged = await this.store.setDamaged(file.workspace, file.hash, isDamaged);
    if (!isChanged) return;
    this.store.publish({ type: "file", workspace: file.workspace, hash: file.hash });
    this.onMark?.(file, isDamaged);
  }

  private async findDamage(file: StoredFile): Promise<DamagedFileError | undefined> {
    try {
      const pieces = readChecked(this.store, file);
      while (!(await pieces.next()).done);
      return undefined;
    } catch (error) {
      if (error instanceof DamagedFileError) return error;
      throw error;
    }
  }
}

/** As `VerifiedFiles.read`, but it marks nothing. */
export async function* readChecked(
  store: Store,
  { workspace, hash, size }: StoredFile,
  start = 0,
  end = size,
): AsyncGenerator<Uint8Array> {
  const hasher = end - start === size ? createHash("sha256") : undefined;
  let length = 0;
  let last: Uint8Array | undefined;
  for await (const piece of store.readFile(workspace, hash, start, end)) {
    if (last) yield last;
    hasher?.update(piece);
    length += piece.length;
    last = piece;
  }
  if (length !== end - start || (hasher && hasher.digest("hex") !== hash)) {
    throw new DamagedFileError("damaged");
  }
  if (last) yield last;
}

function ignoreDamage(error: unknown): void {
  if (!(error instanceof DamagedFileError)) throw error;
}
