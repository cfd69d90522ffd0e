import { type FileHandle, open } from "node:fs/promises";
import { join } from "node:path";
import { Reader } from "@zip.js/zip.js/lib/zip-core-native.js";
import { unpackArchive, type UnpackedArchive } from "../../src/client/exports.js";
import { DiskFile } from "./disk-file.js";
import type { Reporter } from "./reporter.js";
import { writeStream } from "./write-file.js";

/** Checks all of an archive on disk, and leaves its files in the folder `scratch`. */
export async function readArchiveFile(
  path: string,
  scratch: string,
  reporter: Reporter,
): Promise<UnpackedArchive> {
  const source = await open(path);
  let count = 0;
  try {
    const reader = new FileReader(source, (await source.stat()).size);
    return await unpackArchive(reader, async (file, all) => {
      if (count === 0) reporter.begin("Reading", all);
      const copy = join(scratch, String(count++));
      await writeStream(copy, (out) => file.pipeTo(out));
      reporter.advance(1, file.size);
      return new DiskFile(Buffer.from(copy), file.size);
    });
  } finally {
    await source.close();
  }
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
