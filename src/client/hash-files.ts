import type { ByteSource } from "../sync/files/bytes.js";
import { hashBlob, type HashedFile, hashOf } from "../sync/files/hashing.js";
import type { FileAttributes } from "../workspace/files/attributes.js";
import { filesIn, type Incoming, toItems } from "../workspace/files/incoming.js";
import { type FileContent, formatContent, type NewItem } from "../workspace/item.js";

const READS_AT_ONCE = 8;
/**
 * A copy is safe from later edits of its file, but a browser has room for only so many. Past this
 * much, the files themselves are read again when they are sent.
 */
const MAX_COPIED_BYTES = 256 << 20;

export interface SourceFile extends FileAttributes {
  readonly name: string;
  readonly blob: ByteSource;
}

export interface ReadFile extends HashedFile {
  readonly content: FileContent;
}

/** Files and folders from outside, once their bytes have been read. */
export interface HashedTree<File extends SourceFile = SourceFile> {
  readonly entries: readonly Incoming<File>[];
  readonly files: Map<File, ReadFile>;
  /** The files that are not in `files`, each with the error that says why. */
  readonly leftOut: Map<File, unknown>;
}

export interface HashOptions {
  /** Throws for a file that is not worth reading. */
  readonly checkSize?: (size: number) => void;
  /** Is told of each piece of a file, and of its end. It can throw to stop the work. */
  readonly onProgress?: (files: number, bytes: number) => void;
}

/** One file that cannot be read does not stop the rest. */
export async function hashTree<File extends SourceFile>(
  entries: readonly Incoming<File>[],
  { checkSize, onProgress }: HashOptions,
): Promise<HashedTree<File>> {
  const hashed: HashedTree<File> = { entries, files: new Map(), leftOut: new Map() };
  const queue = filesIn(entries).values();
  let room = MAX_COPIED_BYTES;
  const work = async (): Promise<void> => {
    for (const file of queue) {
      try {
        checkSize?.(file.blob.size);
        room -= file.blob.size;
        hashed.files.set(file, await hashFile(file.blob, (n) => onProgress?.(0, n), room >= 0));
      } catch (error) {
        hashed.leftOut.set(file, error);
      }
      onProgress?.(1, 0);
    }
  };
  await Promise.all(Array.from({ length: READS_AT_ONCE }, work));
  return hashed;
}

export async function hashFile(
  source: ByteSource,
  onProgress?: (bytes: number) => void,
  mayCopy = source.size <= MAX_COPIED_BYTES,
): Promise<ReadFile> {
  const { hash, blob } =
    mayCopy && !source.isOnDisk
      ? await hashBlob(source, onProgress)
      : { hash: await hashOf(source, onProgress), blob: source };
  return { hash, blob, content: { hash, size: blob.size, type: source.type ?? "" } };
}

export function itemsOf<File extends SourceFile>({ entries, files }: HashedTree<File>): NewItem[] {
  const contents = Array.from(
    files,
    ([file, { content }]) => [file, formatContent(content)] as const,
  );
  return toItems(entries, new Map(contents));
}
