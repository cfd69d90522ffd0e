/** What the mirror needs of a disk. Paths are relative to its folder, with `/` between names. */
import type { ByteSource } from "../../../src/sync/files/bytes.js";
import type { NameRules } from "../../../src/workspace/formats/safe-names.js";

/** The mirror's own folder, at the top. */
export const STATE_FOLDER = ".regraft";
export const STATE_FILE = `${STATE_FOLDER}/state.sqlite`;
/** Files are made here, and renamed into place once they are whole. */
export const STAGING_FOLDER = `${STATE_FOLDER}/staging`;

export interface DiskRules extends NameRules {
  readonly hasExecutableBit: boolean;
  readonly hasHardLinks: boolean;
}

export interface Stat {
  /** "other" is a symbolic link, a device, a socket or a pipe. */
  readonly type: "file" | "folder" | "other";
  /** Stays the same through moves and edits, and is never reused. Empty if the disk has no such thing. */
  readonly identity: string;
  /** Differs after any write to a file, even one that keeps its size and modification time. */
  readonly stamp: string;
  readonly size: number;
  readonly mode: number;
  /** The modification time, which any program can set. */
  readonly modified: number;
  /** The change time, which none can. */
  readonly changed: number;
  /** A moment just before all this was read. */
  readonly seenAt: number;
}

export interface FileDetails {
  readonly modified: number | undefined;
  readonly executable: boolean;
}

/** No method follows a symbolic link at the end of its path. Each throws Node's system errors. */
export interface Disk {
  readonly rules: DiskRules;
  /** By the clock that sets its files' times. */
  now(): number;

  list(folder: string): string[];
  /** Undefined only if there is nothing of that name. */
  stat(path: string): Stat | undefined;
  read(path: string, size: number): ByteSource;

  /** Resolves once the new file's bytes would survive a power cut. */
  create(
    path: string,
    bytes: Uint8Array | AsyncIterable<Uint8Array>,
    details: FileDetails,
  ): Promise<void>;
  makeFolder(path: string): void;
  /** Replaces a file that is at `to`. */
  rename(from: string, to: string): void;
  /** Fails if anything is at `to`. */
  link(from: string, to: string): void;
  setMode(path: string, mode: number): void;
  remove(path: string): void;
  /** Fails unless it is empty. */
  removeFolder(path: string): void;
  /** Makes the names in a folder survive a power cut. */
  flushFolder(path: string): void;
}

export function childPath(folder: string, name: string): string {
  return folder === "" ? name : `${folder}/${name}`;
}

export function isExecutable({ mode }: Stat): boolean {
  return (mode & 0o100) !== 0;
}

/** Whoever may read it may run it. */
export function withExecutable(mode: number, executable: boolean): number {
  return executable ? mode | ((mode & 0o444) >> 2) : mode & ~0o111;
}
