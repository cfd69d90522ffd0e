/**
 * Reading what is to be imported. It is synchronous, which for small files is several times faster,
 * so it is done before there is a connection to keep alive.
 */
import { isUtf8 } from "node:buffer";
import { createHash } from "node:crypto";
import {
  closeSync,
  constants,
  lstatSync,
  openSync,
  readdirSync,
  readSync,
  type Stats,
} from "node:fs";
import { basename, sep } from "node:path";
import { decodeWindows1252 } from "../../src/workspace/formats/windows-1252.js";
import { filesIn, type Incoming, toItems } from "../../src/workspace/files/incoming.js";
import { formatContent, type NewItem } from "../../src/workspace/item.js";
import { OperatorError } from "../../server/operator-error.js";
import { describeCause, type Reporter } from "./reporter.js";

/** A file may be swapped for a link or a pipe after it was listed. */
export const READ_FLAGS = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;
const PIECE = Buffer.allocUnsafe(1 << 20);
const SEPARATOR = Buffer.from(sep);

export interface DiskFile {
  readonly name: string;
  /** As bytes, since a name on disk need not be Unicode. */
  readonly path: Buffer;
  readonly size: number;
}

export interface HashedFile extends DiskFile {
  readonly hash: string;
}

export interface Scan {
  readonly files: readonly HashedFile[];
  /** The folders, with the given ones of `files` in them. */
  itemsWith(files: readonly HashedFile[]): NewItem[];
}

/** What the user has named, which must be a file or a folder. */
export function inspect(path: string): Stats {
  let stats: Stats;
  try {
    stats = lstatSync(path);
  } catch (error) {
    throw new OperatorError(`Cannot read ${path}: ${describeCause(error)}`);
  }
  if (stats.isFile() || stats.isDirectory()) return stats;
  throw new OperatorError(`Cannot import ${path}: ${whatElse(stats)} Name a file or a folder.`);
}

/** A folder's contents, or one file. */
export function scan(path: string, reporter: Reporter): Scan {
  const stats = inspect(path);
  const entries = stats.isFile()
    ? [{ name: basename(path), path: Buffer.from(path), size: stats.size }]
    : list(Buffer.from(path.endsWith(sep) ? path.slice(0, -1) : path), reporter);

  const listed = filesIn<DiskFile>(entries);
  const origins = new Map<HashedFile, DiskFile>();
  reporter.begin("Reading", listed);
  for (const file of listed) {
    try {
      origins.set(hashFile(file, reporter), file);
    } catch (error) {
      reporter.leaveOut(String(file.path), error);
    }
  }
  const itemsWith = (files: readonly HashedFile[]): NewItem[] => {
    const contents = files.map((file): [DiskFile, string] => [
      origins.get(file) ?? file,
      formatContent({ ...file, type: "" }),
    ]);
    return toItems(entries, new Map(contents));
  };
  return { files: [...origins.keys()], itemsWith };
}

export function hashFile(file: DiskFile, reporter?: Reporter): HashedFile {
  const hasher = createHash("sha256");
  const descriptor = openSync(file.path, READ_FLAGS);
  let size = 0;
  try {
    for (let length; (length = readSync(descriptor, PIECE)) > 0; size += length) {
      hasher.update(PIECE.subarray(0, length));
      reporter?.advance(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
  reporter?.advance(1, 0);
  return { ...file, size, hash: hasher.digest("hex") };
}

function list(folder: Buffer, reporter: Reporter): Incoming<DiskFile>[] {
  const names = readdirSync(Buffer.concat([folder, SEPARATOR]), { encoding: "buffer" });
  return names.flatMap((bytes): Incoming<DiskFile>[] => {
    const path = Buffer.concat([folder, SEPARATOR, bytes]);
    const name = isUtf8(bytes) ? String(bytes) : decodeWindows1252(bytes);
    if (!isUtf8(bytes))
      reporter.note(`“${String(path)}” is named “${name}”, as its name is not UTF-8.`);
    try {
      const stats = lstatSync(path);
      if (stats.isFile()) return [{ name, path, size: stats.size }];
      if (stats.isDirectory()) return [{ name, children: list(path, reporter) }];
      reporter.note(`Skipped “${String(path)}”: ${whatElse(stats)}`);
    } catch (error) {
      reporter.leaveOut(String(path), error);
    }
    return [];
  });
}

function whatElse(stats: Stats): string {
  return stats.isSymbolicLink() ? "it is a symbolic link." : "it is a device, a socket or a pipe.";
}
