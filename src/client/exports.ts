/** A workspace as a zip or an archive, and an archive back. The page loads this when it is needed. */
import { type Doc, ROOT } from "../crdt/index.js";
import type { ByteSource } from "../sync/files/bytes.js";
import { FileUnavailable } from "../sync/files/file-unavailable.js";
import { type HashedFile, hashOf } from "../sync/files/hashing.js";
import type { Fetched } from "../sync/files/read-many.js";
import { usedContents } from "../workspace/files/erasures.js";
import * as format from "../workspace/formats/archive.js";
import type { ExportEntry } from "../workspace/formats/export-plan.js";
import { writeZip, type ZipInput } from "../workspace/formats/zip-writer.js";
import type { FileContent } from "../workspace/item.js";
import type { ClientSession, WorkspaceClient } from "./workspace-client.js";

type Client = WorkspaceClient<ClientSession>;

/** Makes a new output, has `write` fill it, and discards it if that fails. */
export type Output<Result> = (write: (out: WritableStream) => Promise<void>) => Promise<Result>;

export interface Packed<Result> {
  readonly output: Result;
  /** By hash, why each file that is not in it could not be had. */
  readonly missing: ReadonlyMap<string, FileUnavailable>;
}

export interface PackOptions {
  readonly signal?: AbortSignal;
  /** Is told of each piece of a file, and of its end. It can throw to stop the work. */
  readonly onProgress?: (files: number, bytes: number) => void;
}

export function packZip<Result>(
  client: Client,
  entries: readonly ExportEntry[],
  output: Output<Result>,
  options: PackOptions = {},
): Promise<Packed<Result>> {
  const files = entries.flatMap((each) =>
    each.kind === "file" ? { ...each.content, ...each } : [],
  );
  return pack(client, files, output, options, (read, out) => {
    async function* inputs(): AsyncIterable<ZipInput> {
      for (const entry of entries) {
        if (entry.kind === "folder") yield { path: entry.path };
        if (entry.kind === "generated") yield { path: entry.path, data: new Blob([entry.bytes]) };
      }
      for await (const { path, blob, modified, executable } of read) {
        yield { path, data: blob, modified, executable };
      }
    }
    return writeZip(inputs(), out);
  });
}

/** The contents that an archive holds: every version of every file, in the tree or the trash. */
export function archivedContents({ tree }: Client): FileContent[] {
  return [...usedContents(tree.doc).values()];
}

export function packArchive<Result>(
  client: Client,
  contents: readonly FileContent[],
  output: Output<Result>,
  options: PackOptions = {},
): Promise<Packed<Result>> {
  const { doc, api } = client.session;
  const history = doc.save();
  return pack(client, contents, output, options, (read, out) =>
    format.streamArchive(api.workspace, history, read, out),
  );
}

async function pack<File extends FileContent, Result>(
  { session }: Client,
  files: readonly File[],
  output: Output<Result>,
  { signal, onProgress }: PackOptions,
  write: (
    read: AsyncIterable<File & { blob: format.ByteSource }>,
    out: WritableStream,
  ) => Promise<void>,
): Promise<Packed<Result>> {
  const missing = new Map<string, FileUnavailable>();
  let current = "";
  async function* read(): AsyncIterable<File & { blob: format.ByteSource }> {
    const wanted = files.filter(({ hash }) => !missing.has(hash));
    for await (const [file, bytes] of session.files.readMany(wanted, signal)) {
      current = file.hash;
      if (bytes instanceof FileUnavailable) missing.set(file.hash, bytes);
      else yield { ...file, blob: streamed(bytes, file.size, (n) => onProgress?.(0, n)) };
      onProgress?.(1, 0);
    }
  }
  // A large file's damage shows only at its end, and a zip cannot take an entry back.
  for (;;) {
    try {
      return { output: await output((out) => write(read(), out)), missing };
    } catch (error) {
      if (!(error instanceof FileUnavailable)) throw error;
      missing.set(current, error);
    }
  }
}

function streamed(
  bytes: Exclude<Fetched, Error>,
  statedSize: number,
  onPiece: (bytes: number) => void,
): format.ByteSource {
  const isWhole = bytes instanceof Uint8Array;
  const pieces = isWhole ? [bytes].values() : bytes[Symbol.asyncIterator]();
  const pull = async (out: ReadableStreamDefaultController): Promise<void> => {
    const next = await pieces.next();
    if (next.done) return out.close();
    onPiece(next.value.length);
    out.enqueue(next.value);
  };
  const cancel = async (): Promise<void> => void (await pieces.return?.());
  return {
    size: isWhole ? bytes.length : statedSize,
    stream: () => new ReadableStream({ pull, cancel }),
  };
}

export interface UnpackedArchive {
  /** The ID of the workspace that it was made from. */
  readonly workspace: string;
  readonly doc: Doc;
  readonly files: readonly HashedFile[];
}

/**
 * Reads and checks all of it, so that a damaged archive changes nothing anywhere. `extract` puts each
 * file where it can wait: in a blob, or on a disk.
 */
export async function unpackArchive(
  source: Parameters<typeof format.readArchive>[0],
  extract: (file: format.ArchivedFile, all: readonly format.ArchivedFile[]) => Promise<ByteSource>,
): Promise<UnpackedArchive> {
  const archive = await format.readArchive(source);
  const doc = format.loadHistory(archive);
  const files: HashedFile[] = [];
  for (const file of archive.files) {
    const blob = await extract(file, archive.files);
    if ((await hashOf(blob)) !== file.hash) throw format.wrongBytes(file);
    files.push({ hash: file.hash, blob });
  }
  return { workspace: archive.workspace, doc, files };
}

/** Two documents that did not grow from the same first content would hide each other if merged. */
export function isOfWorkspace(archive: UnpackedArchive, { tree }: Client): boolean {
  return tree.doc.get(ROOT, "children") === archive.doc.get(ROOT, "children");
}
