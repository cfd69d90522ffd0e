/** Listing what is to be imported. */
import { isUtf8 } from "node:buffer";
import { lstatSync, readdirSync, realpathSync, type Stats } from "node:fs";
import { basename, dirname, sep } from "node:path";
import { OperatorError } from "../../server/operator-error.js";
import type { FileAttributes } from "../../src/workspace/files/attributes.js";
import { HOLDS_A_KEY, type Incoming, isMirrorState } from "../../src/workspace/files/incoming.js";
import { decodeWindows1252 } from "../../src/workspace/formats/windows-1252.js";
import { DiskFile } from "./disk-file.js";
import { describeCause, type Reporter } from "./reporter.js";

const SEPARATOR = Buffer.from(sep);

type Entry = Incoming<FileAttributes & { readonly name: string; readonly blob: DiskFile }>;

/** What the user has named, which must be a file or a folder. */
export function inspect(path: string): Stats {
  let stats: Stats;
  try {
    stats = lstatSync(path);
  } catch (error) {
    throw new OperatorError(`Cannot read ${path}: ${describeCause(error)}`);
  }
  if (!stats.isFile() && !stats.isDirectory()) {
    throw new OperatorError(`Cannot import ${path}: ${whatElse(stats)} Name a file or a folder.`);
  }
  const folder = realpathSync(stats.isFile() ? dirname(path) : path);
  const state = folder.split(sep).find(isMirrorState);
  if (state) throw new OperatorError(`Cannot import ${path}: “${state}” ${HOLDS_A_KEY}`);
  return stats;
}

/** A folder's contents, or one file. */
export function scan(path: string, reporter: Reporter): Entry[] {
  const stats = inspect(path);
  if (stats.isFile()) return [fileEntry(basename(path), Buffer.from(path), stats)];
  return list(Buffer.from(path.endsWith(sep) ? path.slice(0, -1) : path), reporter);
}

function list(folder: Buffer, reporter: Reporter): Entry[] {
  const names = readdirSync(Buffer.concat([folder, SEPARATOR]), { encoding: "buffer" });
  return names.flatMap((bytes): Entry[] => {
    const path = Buffer.concat([folder, SEPARATOR, bytes]);
    const name = isUtf8(bytes) ? String(bytes) : decodeWindows1252(bytes);
    if (!isUtf8(bytes))
      reporter.note(`“${String(path)}” is named “${name}”, as its name is not UTF-8.`);
    try {
      const stats = lstatSync(path);
      if (stats.isFile()) return [fileEntry(name, path, stats)];
      if (stats.isDirectory() && !isMirrorState(name))
        return [{ name, children: list(path, reporter) }];
      reporter.note(`Skipped “${String(path)}”: ${whatElse(stats)}`);
    } catch (error) {
      reporter.leaveOut(String(path), error);
    }
    return [];
  });
}

function fileEntry(name: string, path: Buffer, { size, mtimeMs, mode }: Stats): Entry {
  // Node sets times through a float, so one that it set can be a microsecond short.
  const modified = Math.round(mtimeMs);
  return { name, blob: new DiskFile(path, size), modified, executable: (mode & 0o100) !== 0 };
}

function whatElse(stats: Stats): string {
  if (stats.isDirectory()) return `it ${HOLDS_A_KEY}`;
  return stats.isSymbolicLink() ? "it is a symbolic link." : "it is a device, a socket or a pipe.";
}
