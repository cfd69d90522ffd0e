import { type ByteSource, concat } from "../../../src/sync/files/bytes.js";
import { foldName } from "../../../src/workspace/formats/safe-names.js";
import {
  childPath,
  type Disk,
  type DiskRules,
  type FileDetails,
  STAGING_FOLDER,
  STATE_FOLDER,
  type Stat,
} from "../disk/disk.js";

export const LINUX: DiskRules = {
  ...{ hasWindowsNames: false, foldsCase: false, foldsUnicode: false },
  ...{ hasExecutableBit: true, hasHardLinks: true },
};

interface Inode {
  readonly type: Stat["type"];
  readonly number: number;
  /** By folded name. */
  readonly entries: Map<string, { name: string; inode: Inode }>;
  text: string;
  mode: number;
  modified: number;
  changed: number;
}

/** A disk in memory, with a clock that a test turns. Files hold text. */
export class SimulatedDisk implements Disk {
  readonly clock = { time: 1_000_000 };
  private readonly root = this.newInode("folder");
  private beforeStep: (step: keyof Disk) => void = () => undefined;

  constructor(
    readonly rules: DiskRules = LINUX,
    private readonly hasIdentities = true,
  ) {
    this.makeFolder(STATE_FOLDER);
    this.emptyStaging();
  }

  /** The same disk, with a function that is called before each step. That can throw, or change the disk. */
  withHook(beforeStep: (step: keyof Disk) => void): Disk {
    return Object.assign(Object.create(this) as Disk, { beforeStep });
  }

  now(): number {
    return this.clock.time;
  }

  list(folder: string): string[] {
    this.beforeStep("list");
    return Array.from(this.get(folder, "folder").entries.values(), ({ name }) => name);
  }

  stat(path: string): Stat | undefined {
    this.beforeStep("stat");
    const inode = this.find(path);
    if (!inode) return undefined;
    const { type, number, text, mode, modified, changed } = inode;
    const size = Buffer.byteLength(text);
    const [identity, stamp] = [
      this.hasIdentities ? `${number}` : "",
      `${size} ${modified} ${changed}`,
    ];
    return { type, identity, stamp, size, mode, modified, changed, seenAt: this.clock.time };
  }

  read(path: string, size: number, start = 0): ByteSource {
    return {
      size,
      slice: (from, to) => this.read(path, Math.min(to, size) - from, start + from),
      arrayBuffer: async () => {
        await Promise.resolve();
        this.beforeStep("read");
        return new TextEncoder().encode(this.get(path, "file").text).slice(start, start + size)
          .buffer;
      },
    };
  }

  async create(
    path: string,
    bytes: Uint8Array | AsyncIterable<Uint8Array>,
    details: FileDetails,
  ): Promise<void> {
    this.beforeStep("create");
    const inode = this.attach(path, this.newInode("file"));
    const whole = bytes instanceof Uint8Array ? bytes : await concat(bytes);
    this.beforeStep("create");
    inode.text = new TextDecoder().decode(whole);
    inode.modified = details.modified ?? this.clock.time - 50;
    if (details.executable && this.rules.hasExecutableBit) inode.mode = 0o755;
  }

  makeFolder(path: string): void {
    this.beforeStep("makeFolder");
    this.attach(path, this.newInode("folder"));
  }

  rename(from: string, to: string): void {
    this.beforeStep("rename");
    const [inode, old] = [this.get(from), this.find(to)];
    for (let at = parentOf(to); at !== ""; at = parentOf(at)) {
      if (this.get(at, "folder") === inode) throw failure("EINVAL");
    }
    if (old && old !== inode) {
      if (old.type !== inode.type) throw failure("EISDIR");
      if (old.entries.size > 0) throw failure("ENOTEMPTY");
      this.detach(to);
    }
    this.detach(from);
    this.attach(to, inode);
  }

  link(from: string, to: string): void {
    this.beforeStep("link");
    this.attach(to, this.get(from, "file"));
  }

  setMode(path: string, mode: number): void {
    this.beforeStep("setMode");
    Object.assign(this.get(path), { mode, changed: this.tick() });
  }

  remove(path: string): void {
    this.beforeStep("remove");
    this.get(path, "file");
    this.detach(path);
  }

  removeFolder(path: string): void {
    this.beforeStep("removeFolder");
    if (this.get(path, "folder").entries.size > 0) throw failure("ENOTEMPTY");
    this.detach(path);
  }

  flushFolder(): void {
    this.beforeStep("flushFolder");
  }

  /** Writes in place, or makes the file. */
  write(path: string, text: string): void {
    const inode = this.find(path) ?? this.attach(path, this.newInode("file"));
    Object.assign(inode, { text, modified: this.tick(), changed: this.clock.time });
  }

  /** With all that it holds. */
  detach(path: string): void {
    this.get(path).changed = this.tick();
    this.get(parentOf(path)).entries.delete(this.keyOf(path));
  }

  emptyStaging(): void {
    if (this.find(STAGING_FOLDER)) this.detach(STAGING_FOLDER);
    this.attach(STAGING_FOLDER, this.newInode("folder"));
  }

  /** Each path at or below `top`, with a file's text or with null for a folder. */
  contents(top = ""): Map<string, string | null> {
    const all = new Map<string, string | null>();
    const visit = (path: string, { type, text, entries }: Inode): void => {
      if (path === STATE_FOLDER) return;
      if (path !== "") all.set(path, type === "folder" ? null : text);
      for (const { name, inode } of entries.values()) visit(childPath(path, name), inode);
    };
    const inode = this.find(top);
    if (inode) visit(top, inode);
    return all;
  }

  private find(path: string): Inode | undefined {
    return path === ""
      ? this.root
      : this.find(parentOf(path))?.entries.get(this.keyOf(path))?.inode;
  }

  private get(path: string, type?: Stat["type"]): Inode {
    const inode = this.find(path);
    if (!inode) throw failure("ENOENT");
    if (type && inode.type !== type) throw failure(type === "folder" ? "ENOTDIR" : "EISDIR");
    return inode;
  }

  private attach(path: string, inode: Inode): Inode {
    if (this.find(path)) throw failure("EEXIST");
    const name = path.slice(path.lastIndexOf("/") + 1);
    this.get(parentOf(path), "folder").entries.set(this.keyOf(path), { name, inode });
    inode.changed = this.tick();
    return inode;
  }

  private keyOf(path: string): string {
    return foldName(path.slice(path.lastIndexOf("/") + 1), this.rules);
  }

  private newInode(type: Stat["type"]): Inode {
    const time = this.tick();
    return {
      type,
      number: time,
      entries: new Map(),
      text: "",
      mode: 0o644,
      modified: time,
      changed: time,
    };
  }

  private tick(): number {
    return ++this.clock.time;
  }
}

export function parentOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf("/")));
}

export function failure(code: string): Error {
  return Object.assign(new Error(code), { code, syscall: "simulated" });
}
