import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { promisify } from "node:util";

export const FILE_BYTES = 2000;
export const FOLDERS = 100;
const POLL_MS = 5;
const GIVE_UP_MS = 30 * 60_000;
/** What the tools keep for themselves in a synced folder. */
const STATE_FOLDERS = [".regraft", ".stfolder"];

const run = promisify(execFile);
const randomText = (): string => randomBytes(FILE_BYTES / 2).toString("hex");

/** A folder of files, and an empty one to which a tool is to bring them and their changes. */
export class Folders {
  readonly source: string;
  readonly target: string;
  private top = "top";
  private formerTop: string | undefined;
  /** Below the top folder. */
  private readonly paths: string[];
  private lastEdit: { path: string; text: string } | undefined;
  private edits = 0;

  /** A tool may keep its own files in `home`, beside the two folders. */
  private constructor(
    readonly home: string,
    files: number,
  ) {
    [this.source, this.target] = [join(home, "source"), join(home, "target")];
    this.paths = Array.from({ length: files }, (_, n) => `folder-${n % FOLDERS}/file-${n}.txt`);
  }

  static async make(home: string, files: number): Promise<Folders> {
    const folders = new Folders(home, files);
    const top = join(folders.source, folders.top);
    mkdirSync(folders.target, { recursive: true });
    for (let n = 0; n < FOLDERS; n++) mkdirSync(join(top, `folder-${n}`), { recursive: true });
    for (const path of folders.paths) writeFileSync(join(top, path), randomText());
    // Or the tool's first flush would pay for these writes.
    await run("sync");
    return folders;
  }

  renameTop(): void {
    [this.formerTop, this.top] = [this.top, `${this.top}-renamed`];
    renameSync(join(this.source, this.formerTop), join(this.source, this.top));
  }

  /** Writes over one file, a different one each time. */
  edit(): void {
    const path = join(this.top, this.paths[this.edits++ % this.paths.length]);
    this.lastEdit = { path, text: randomText() };
    writeFileSync(join(this.source, path), this.lastEdit.text);
  }

  /**
   * The moment when the target has every file in its place. The tools rename a file into place once it
   * is whole, so it is enough that it exists. Each poll goes on from the first file that was missing.
   */
  treeArrival(checkAlive: () => void): Promise<number> {
    const { target, top, formerTop, paths } = this;
    let found = 0;
    return whenSo(checkAlive, () => {
      if (formerTop !== undefined && existsSync(join(target, formerTop))) return false;
      while (found < paths.length && existsSync(join(target, top, paths[found]))) found++;
      return found === paths.length;
    });
  }

  editArrival(checkAlive: () => void): Promise<number> {
    const { path = "", text } = this.lastEdit ?? {};
    return whenSo(checkAlive, () => {
      try {
        return readFileSync(join(this.target, path), "utf8") === text;
      } catch {
        // Syncthing removes the old file just before it puts the new one there.
        return false;
      }
    });
  }

  /** Throws unless the two are identical. */
  async compare(): Promise<void> {
    const excluded = STATE_FOLDERS.map((name) => `--exclude=${name}`);
    await run("diff", ["-rq", ...excluded, this.source, this.target]);
  }
}

/** Returns when the poll that succeeded began, so that the poll's own time is not counted. */
async function whenSo(checkAlive: () => void, isSo: () => boolean): Promise<number> {
  for (const start = performance.now(); ; await setTimeout(POLL_MS)) {
    const now = performance.now();
    if (isSo()) return now;
    checkAlive();
    if (now - start > GIVE_UP_MS) throw new Error("Gave up waiting for the files to arrive.");
  }
}
