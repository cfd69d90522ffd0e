/** An archive on disk, streamed both ways. */
import { existsSync } from "node:fs";
import { type FileHandle, mkdir, open } from "node:fs/promises";
import { dirname, join } from "node:path";
import { Readable } from "node:stream";
import { Reader } from "@zip.js/zip.js/lib/zip-core-native.js";
import {
  type ByteSource,
  loadHistory,
  readArchive,
  streamArchive,
  wrongBytes,
} from "../../src/workspace/formats/archive.js";
import { usedContents } from "../../src/workspace/files/erasures.js";
import type { FileContent } from "../../src/workspace/item.js";
import { Workspace } from "../../src/workspace/workspace.js";
import { type HashedFile, hashFile } from "./disk.js";
import { downloads, NOT_ARRIVED } from "./download.js";
import type { Remote } from "./remote.js";
import type { Reporter } from "./reporter.js";
import { isThereAlready, writeWhole } from "./write-folder.js";

export interface Unpacked {
  readonly workspace: Workspace;
  readonly files: readonly HashedFile[];
}

/** Checks all of it, and leaves its files in the folder `scratch`. */
export async function unpackArchive(
  path: string,
  scratch: string,
  reporter: Reporter,
): Promise<Unpacked> {
  const source = await open(path);
  try {
    const archive = await readArchive(new FileReader(source, (await source.stat()).size));
    const workspace = new Workspace(loadHistory(archive));
    const files: HashedFile[] = [];
    reporter.begin("Reading", archive.files);
    for (const [at, entry] of archive.files.entries()) {
      const copy = join(scratch, String(at));
      await writeWhole(copy, (file) => entry.pipeTo(streamInto(file)));
      const file = hashFile(
        { name: entry.hash, path: Buffer.from(copy), size: entry.size },
        reporter,
      );
      if (file.hash !== entry.hash) throw wrongBytes(entry);
      files.push(file);
    }
    return { workspace, files };
  } finally {
    await source.close();
  }
}

/** Returns the files that it holds. */
export async function packArchive(
  remote: Remote,
  path: string,
  reporter: Reporter,
): Promise<FileContent[]> {
  const { doc, api } = remote.session;
  const packed: FileContent[] = [];
  const contents = [...usedContents(doc).values()];

  async function* files(): AsyncIterable<{ hash: string; blob: ByteSource }> {
    for (const download of downloads(remote, contents, reporter)) {
      for (const [content, bytes] of await download()) {
        if (!bytes) {
          reporter.leaveOut(`files/${content.hash}`, NOT_ARRIVED);
          continue;
        }
        const [size, pieces] =
          bytes instanceof Uint8Array ? [bytes.length, [bytes]] : [content.size, bytes];
        // Node's declarations of web streams are apart from the DOM's, but the class is the same.
        const stream = (): ReadableStream =>
          Readable.toWeb(Readable.from(pieces)) as ReadableStream;
        yield { hash: content.hash, blob: { size, stream } };
        packed.push(content);
      }
    }
  }
  if (existsSync(path)) throw isThereAlready(path);
  const history = doc.save();
  await mkdir(dirname(path), { recursive: true });
  await writeWhole(path, (file) =>
    streamArchive(api.workspace, history, files(), streamInto(file)),
  );
  return packed;
}

function streamInto(file: FileHandle): WritableStream<Uint8Array> {
  return new WritableStream({ write: (piece) => file.appendFile(piece) });
}

/** Node's `openAsBlob` would do, if it knew the size of a file over 4 GiB. */
class FileReader extends Reader<FileHandle> {
  constructor(
    private readonly file: FileHandle,
    size: number,
  ) {
    super(file);
    this.size = size;
  }

  override async readUint8Array(position: number, length: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(Math.max(0, Math.min(length, this.size - position)));
    return bytes.subarray(0, (await this.file.read(bytes, 0, bytes.length, position)).bytesRead);
  }
}
