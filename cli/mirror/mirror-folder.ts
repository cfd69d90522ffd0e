/** A mirror's folder: whether it is one, making it one, and keeping a second mirror out. */
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { codeOf, messageOf, OperatorError } from "../../server/operator-error.js";
import { isBusy, SqliteDatabase } from "../../server/storage/sqlite-database.js";
import { STAGING_FOLDER, STATE_FILE, STATE_FOLDER } from "./disk/disk.js";
import { MirrorState } from "./state.js";

export function isMirror(root: string): boolean {
  return fs.existsSync(join(root, STATE_FILE));
}

/** A folder whose lock and state are taken when they are first needed. */
export class MirrorFolder {
  readonly root: string;
  private lock: FolderLock | undefined;
  private state: MirrorState | undefined;

  /** `folder` is as the user wrote it. */
  constructor(readonly folder: string) {
    this.root = resolveRoot(folder);
  }

  open(): { lock: FolderLock; state: MirrorState } {
    this.lock ??= new FolderLock(this.root);
    this.state ??= openState(this.root);
    return { lock: this.lock, state: this.state };
  }

  close(): void {
    this.state?.close();
    this.lock?.release();
  }
}

/** The folder's true path. It need not exist yet. Throws if it cannot be a mirror's. */
export function resolveRoot(folder: string): string {
  if (/^https?:\/\//i.test(folder)) {
    throw new OperatorError("The folder comes first, and then the link: regraft sync FOLDER LINK");
  }
  const stats = fs.statSync(folder, { throwIfNoEntry: false });
  if (stats && !stats.isDirectory()) throw new OperatorError(`${folder} is not a folder.`);
  const root = realPath(folder);
  for (let at = root; at !== dirname(at);) {
    at = dirname(at);
    if (isMirror(at))
      throw new OperatorError(`${folder} is inside ${at}, which is a mirror already.`);
  }
  return root;
}

/** Throws if a folder somewhere in `root` is a mirror. */
export function checkNoMirrorInside(root: string): void {
  const folders = [root];
  for (const folder of folders) {
    for (const entry of listIfAllowed(folder)) {
      if (!entry.isDirectory() || entry.name === ".git") continue;
      if (entry.name !== STATE_FOLDER) folders.push(join(folder, entry.name));
      else if (folder !== root && isMirror(folder)) {
        throw new OperatorError(`${root} holds ${folder}, which is a mirror already.`);
      }
    }
  }
}

export function openState(root: string, options?: { isReadOnly: boolean }): MirrorState {
  const path = join(root, STATE_FILE);
  try {
    return MirrorState.open(path, options);
  } catch (error) {
    if (error instanceof OperatorError) throw error;
    throw new OperatorError(
      `Cannot open ${path}: ${messageOf(error)}. If it is damaged, remove ${dirname(path)} and give ` +
        "the link again. The files that are here are then adopted.",
    );
  }
}

/** It holds the lock for an instant, which a mirror that is starting waits out. */
export function isRunning(root: string): boolean {
  const db = new SqliteDatabase(join(root, STATE_FOLDER, "lock"));
  try {
    db.exec("PRAGMA busy_timeout = 0; SELECT count(*) FROM sqlite_schema");
    return false;
  } catch (error) {
    if (isBusy(error)) return true;
    throw error;
  } finally {
    db.close();
  }
}

/** The right to be the one mirror of a folder. The system takes it back however the process ends. */
export class FolderLock {
  private readonly db: SqliteDatabase;
  private readonly identity: string;

  /** Makes the state's folder if need be, and empties the staging folder. */
  constructor(private readonly root: string) {
    const folder = join(root, STATE_FOLDER);
    fs.mkdirSync(root, { recursive: true });
    if (fs.lstatSync(folder, { throwIfNoEntry: false })?.isDirectory() === false) {
      throw new OperatorError(`${folder} is in the way: a mirror needs a folder of that name.`);
    }
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    // It holds the key. A copy of the folder may have been made readable.
    if (process.platform !== "win32" && fs.statSync(folder).mode & 0o077) tryChmod(folder, 0o700);
    if (!fs.existsSync(join(folder, ".gitignore")))
      fs.writeFileSync(join(folder, ".gitignore"), "*\n");

    this.db = new SqliteDatabase(join(folder, "lock"));
    try {
      this.db.exec("PRAGMA busy_timeout = 100; PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE");
    } catch (error) {
      this.db.close();
      throw isBusy(error) ? new OperatorError(`Another mirror is running on ${root}.`) : error;
    }
    this.identity = this.identify();
    fs.rmSync(join(root, STAGING_FOLDER), { recursive: true, force: true });
    fs.mkdirSync(join(root, STAGING_FOLDER));
  }

  /** Without this, a drive that was unplugged would look like all its files deleted. */
  checkFolderIsThere(): void {
    if (this.identify() === this.identity) return;
    throw new OperatorError(
      `${this.root} has been moved, replaced or unplugged, or has lost its ${STATE_FOLDER}. ` +
        "The mirror has stopped, and has deleted nothing.",
    );
  }

  release(): void {
    this.db.close();
  }

  private identify(): string {
    try {
      const { dev, ino } = fs.lstatSync(join(this.root, STATE_FOLDER, "lock"));
      return `${dev} ${ino}`;
    } catch {
      return "";
    }
  }
}

function realPath(path: string): string {
  try {
    return fs.realpathSync.native(path);
  } catch (error) {
    if (codeOf(error) !== "ENOENT" || dirname(path) === path) throw error;
    return join(realPath(dirname(path)), basename(path));
  }
}

/** The scan reports a folder that cannot be read. */
function listIfAllowed(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** Some disks have no permissions. */
function tryChmod(path: string, mode: number): void {
  try {
    fs.chmodSync(path, mode);
  } catch (error) {
    if (codeOf(error) !== "EPERM" && codeOf(error) !== "ENOTSUP") throw error;
  }
}
