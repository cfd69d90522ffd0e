import * as fs from "node:fs";
import { dirname } from "node:path";
import type { Random } from "../../../src/crdt/testing/random.js";
import type { LineLedger } from "./line-ledger.js";
import { listDisk, textsOnDisk, unlessRaced } from "./trees.js";
import { type Edit, FILE_NAMES, FOLDER_NAMES, type User } from "./user.js";

type Change = (text: string) => string;

/** Edits a mirrored folder with plain system calls, whatever its mirror is doing just then. */
export class DiskUser implements User {
  /** Outside the mirror. What is moved here can be read in peace, so the ledger knows just what went. */
  private readonly bin: string;
  private temporaries = 0;

  constructor(
    readonly name: string,
    private readonly root: string,
    readonly random: Random,
    private readonly ledger: LineLedger,
  ) {
    fs.mkdirSync((this.bin = `${root}-bin`));
  }

  make(edit: Edit): string | undefined {
    return unlessRaced(() => this.attempt(edit));
  }

  create(path: string): string {
    const text = this.ledger.newText(this.name, this.random);
    fs.writeFileSync(this.root + path, text, { flag: "wx" });
    return `${path} ${this.ledger.record("", text)}`;
  }

  editLine(path: string, line: number): string | undefined {
    return this.save(path, (text) => this.ledger.withNewLine(this.name, text, line));
  }

  private attempt(edit: Edit): string | undefined {
    const { random, root } = this;
    const all = random.shuffle(listDisk(root));
    const [one, file] = [all.at(0), all.find(({ isFolder }) => !isFolder)];
    const folder = random.pick(["", ...all.flatMap((it) => (it.isFolder ? it.path : []))]);
    const freePath = (isFolder: boolean): string | undefined => {
      const path = `${folder}/${random.pick(isFolder ? FOLDER_NAMES : FILE_NAMES)}`;
      return fs.existsSync(root + path) ? undefined : path;
    };

    switch (edit) {
      case "create": {
        const path = freePath(false);
        return path && this.create(path);
      }
      case "mkdir": {
        const path = freePath(true);
        if (path) fs.mkdirSync(root + path);
        return path;
      }
      case "edit":
        return file && this.editLine(file.path, random.below(100));
      case "rewrite":
        return file && this.save(file.path, () => this.ledger.newText(this.name, random));
      case "move": {
        const path = one && freePath(one.isFolder);
        if (!path || path.startsWith(`${one.path}/`)) return undefined;
        fs.renameSync(root + one.path, root + path);
        return `${one.path} to ${path}`;
      }
      case "swap": {
        const isApart = (a: string, b: string): boolean =>
          !`${a}/`.startsWith(`${b}/`) && !`${b}/`.startsWith(`${a}/`);
        const other =
          one && all.find((it) => it.isFolder === one.isFolder && isApart(it.path, one.path));
        return other && this.swap(one.path, other.path);
      }
      case "delete":
        return one && `${one.path} ${this.ledger.record(this.takeAway(one.path), "")}`;
    }
  }

  private swap(one: string, other: string): string {
    const [first, second, aside] = [this.root + one, this.root + other, this.temporaryBeside(one)];
    fs.renameSync(first, aside);
    fs.renameSync(second, first);
    fs.renameSync(aside, second);
    return `${one} and ${other}`;
  }

  /** In one of the three ways in which editors do. */
  private save(path: string, change: Change): string | undefined {
    const way = this.random.pick(["writeInPlace", "renameOver", "writeAfresh"] as const);
    const lines = this[way](path, change);
    return lines && `${path} (${way}) ${lines}`;
  }

  private writeInPlace(path: string, change: Change): string | undefined {
    const file = fs.openSync(this.root + path, "r+");
    try {
      const before = fs.readFileSync(file, "utf8");
      const after = change(before);
      fs.ftruncateSync(file);
      fs.writeSync(file, after, 0);
      // The mirror replaced the file after it was opened, so the write reached no file that has a name.
      if (fs.fstatSync(file).nlink === 0) return undefined;
      return this.ledger.record(before, after);
    } finally {
      fs.closeSync(file);
    }
  }

  private renameOver(path: string, change: Change): string {
    const before = fs.readFileSync(this.root + path, "utf8");
    const [after, temporary] = [change(before), this.temporaryBeside(path)];
    fs.writeFileSync(temporary, after);
    // If the rename fails, the temporary file is a file like any other.
    const lines = this.ledger.record(before, after);
    fs.renameSync(temporary, this.root + path);
    return lines;
  }

  private writeAfresh(path: string, change: Change): string {
    const before = this.takeAway(path);
    const text = change(before);
    const after = unlessRaced(() => {
      fs.writeFileSync(this.root + path, text, { flag: "wx" });
      return text;
    });
    return this.ledger.record(before, after ?? "");
  }

  /** Deletes a file or a folder, and returns all the text that it held. */
  private takeAway(path: string): string {
    const taken = `${this.bin}/taken`;
    fs.renameSync(this.root + path, taken);
    const texts = textsOnDisk(this.bin);
    fs.rmSync(taken, { recursive: true });
    return texts.join("");
  }

  private temporaryBeside(path: string): string {
    return `${dirname(this.root + path)}/${this.name}${++this.temporaries}.tmp`;
  }
}
