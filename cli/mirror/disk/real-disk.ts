import * as fs from "node:fs";
import { randomUUID } from "node:crypto";
import { promisify } from "node:util";
import { codeOf } from "../../../server/operator-error.js";
import { DiskFile } from "../../transfer/disk-file.js";
import { type Disk, type DiskRules, type FileDetails, STAGING_FOLDER, type Stat } from "./disk.js";

const IS_WINDOWS = process.platform === "win32";
const flush = promisify(fs.fsync);

/** For a folder that may not be written to, and so cannot be probed. */
export const USUAL_RULES: DiskRules = {
  hasWindowsNames: IS_WINDOWS,
  foldsCase: IS_WINDOWS || process.platform === "darwin",
  foldsUnicode: process.platform === "darwin",
  hasExecutableBit: !IS_WINDOWS,
  hasHardLinks: true,
};

/** Finds what a disk can do by trying it, since any system can mount any kind. */
export function probeRules(root: string): DiskRules {
  const stem = `${root}/${STAGING_FOLDER}/${randomUUID()}`;
  const [path, colon, link] = [`${stem}-é`, `${stem}-a:b?`, `${stem}-link`];
  const works = (attempt: () => void): boolean => {
    try {
      attempt();
      return true;
    } catch {
      return false;
    }
  };
  const keepsMode = (mode: number): boolean =>
    works(() => fs.chmodSync(path, mode)) && (fs.statSync(path).mode & 0o700) === mode;
  fs.writeFileSync(path, "");
  const rules = {
    hasWindowsNames: IS_WINDOWS || !works(() => fs.writeFileSync(colon, "")),
    foldsCase: fs.existsSync(`${stem}-É`),
    foldsUnicode: fs.existsSync(`${stem}-${"é".normalize("NFD")}`),
    hasExecutableBit: keepsMode(0o700) && keepsMode(0o600),
    hasHardLinks: works(() => fs.linkSync(path, link)),
  };
  for (const each of [path, colon, link]) works(() => fs.unlinkSync(each));
  return rules;
}

/** Small steps are synchronous, which for many files is several times faster. */
export class RealDisk implements Disk {
  constructor(
    private readonly root: string,
    readonly rules: DiskRules,
  ) {}

  now(): number {
    return Date.now();
  }

  list(folder: string): string[] {
    return fs.readdirSync(this.locate(folder));
  }

  stat(path: string): Stat | undefined {
    const seenAt = this.now();
    let stats: fs.Stats | undefined;
    try {
      stats = fs.lstatSync(this.locate(path), { throwIfNoEntry: false });
    } catch (error) {
      if (codeOf(error) !== "ENOTDIR") throw error;
    }
    if (!stats) return undefined;
    const { dev, ino, birthtimeMs, size, mode, mtimeMs, ctimeMs } = stats;
    return {
      type: stats.isFile() ? "file" : stats.isDirectory() ? "folder" : "other",
      // An inode's number alone will not do: ext4 gives it to the very next file.
      identity: birthtimeMs > 0 ? `${dev} ${ino} ${birthtimeMs}` : "",
      stamp: `${size} ${mtimeMs} ${ctimeMs}`,
      size,
      mode: mode & 0o7777,
      modified: mtimeMs,
      changed: ctimeMs,
      seenAt,
    };
  }

  read(path: string, size: number): DiskFile {
    return new DiskFile(Buffer.from(this.locate(path)), size);
  }

  async create(
    path: string,
    bytes: Uint8Array | AsyncIterable<Uint8Array>,
    { modified, executable }: FileDetails,
  ): Promise<void> {
    const descriptor = fs.openSync(this.locate(path), "wx", executable ? 0o777 : 0o666);
    try {
      if (bytes instanceof Uint8Array) fs.writeFileSync(descriptor, bytes);
      else for await (const piece of bytes) fs.writeFileSync(descriptor, piece);
      // A time in the past, so that a write in this same tick of the clock would still show. Node
      // rounds down, hence the half.
      const seconds = ((modified ?? Date.now() - 50) + 0.5) / 1000;
      fs.futimesSync(descriptor, seconds, seconds);
      await flush(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
  }

  makeFolder(path: string): void {
    fs.mkdirSync(this.locate(path));
  }

  rename(from: string, to: string): void {
    fs.renameSync(this.locate(from), this.locate(to));
  }

  link(from: string, to: string): void {
    fs.linkSync(this.locate(from), this.locate(to));
  }

  setMode(path: string, mode: number): void {
    const descriptor = fs.openSync(this.locate(path), fs.constants.O_NOFOLLOW);
    try {
      fs.fchmodSync(descriptor, mode);
    } finally {
      fs.closeSync(descriptor);
    }
  }

  remove(path: string): void {
    fs.unlinkSync(this.locate(path));
  }

  removeFolder(path: string): void {
    fs.rmdirSync(this.locate(path));
  }

  flushFolder(path: string): void {
    // Windows cannot open a folder, and flushes names by itself.
    if (IS_WINDOWS) return;
    const descriptor = fs.openSync(this.locate(path), "r");
    try {
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
  }

  locate(path: string): string {
    return `${this.root}/${path}`;
  }
}
