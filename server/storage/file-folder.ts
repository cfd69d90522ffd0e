import { randomUUID } from "node:crypto";
import {
  closeSync,
  createReadStream,
  fdatasync,
  openSync,
  readFileSync,
  writeFileSync,
} from "node:fs";
import { mkdir, open, readdir, rename, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { ScratchFolder } from "./scratch-folder.js";
import type { FileBytes } from "./store.js";

const syncData = promisify(fdatasync);
/** Files that are written before any of them is flushed share a commit of the disk's journal. */
const FLUSHED_AT_ONCE = 64;

/** File contents on disk, at `files/<workspace>/<hash>`. One that has a row is whole. */
export class FileFolder {
  readonly scratch: ScratchFolder;
  private readonly files: string;
  private readonly uploads: string;

  constructor(root: string) {
    this.files = join(root, "files");
    this.uploads = join(root, "uploads");
    this.scratch = new ScratchFolder(this.uploads);
  }

  async prepare(): Promise<void> {
    await mkdir(this.files, { recursive: true });
    await mkdir(this.uploads, { recursive: true });
  }

  async sweep(idleMs: number): Promise<void> {
    for (const name of await readdir(this.uploads)) {
      const path = join(this.uploads, name);
      const written = (await stat(path).catch(() => undefined))?.mtimeMs ?? Infinity;
      if (Date.now() - written > idleMs) await rm(path, { recursive: true, force: true });
    }
  }

  /** Writes `content` to a scratch file, hands that to `use`, and then removes what is left of it. */
  async receive<Result>(
    content: AsyncIterable<Uint8Array>,
    use: (scratch: string, size: number) => Promise<Result>,
  ): Promise<Result> {
    const scratch = join(this.uploads, randomUUID());
    const file = await open(scratch, "wx");
    try {
      let size = 0;
      try {
        for await (const piece of content) {
          await file.appendFile(piece);
          size += piece.length;
        }
        await file.sync();
      } finally {
        await file.close();
      }
      return await use(scratch, size);
    } finally {
      await rm(scratch, { force: true });
    }
  }

  async install(scratch: string, workspace: string, hash: string): Promise<void> {
    const path = this.pathOf(workspace, hash);
    const isNewFolder = (await mkdir(dirname(path), { recursive: true })) !== undefined;
    await rename(scratch, path);
    await syncFolder(dirname(path));
    if (isNewFolder) await syncFolder(this.files);
  }

  /**
   * For files that have no row yet, so that nobody reads them half written. Small writes only reach
   * the page cache, which takes less time than handing them to a thread would.
   */
  async writeInPlace(workspace: string, files: FileBytes): Promise<void> {
    const folder = join(this.files, workspace);
    await mkdir(folder, { recursive: true });
    for (const rest = [...files]; rest.length > 0;) {
      const written: number[] = [];
      try {
        for (const [hash, bytes] of rest.splice(0, FLUSHED_AT_ONCE)) {
          const file = openSync(this.pathOf(workspace, hash), "w");
          written.push(file);
          writeFileSync(file, bytes);
        }
        // None may be closed while it is still being flushed.
        for (const outcome of await Promise.allSettled(written.map((file) => syncData(file)))) {
          if (outcome.status === "rejected") throw outcome.reason;
        }
      } finally {
        for (const file of written) closeSync(file);
      }
    }
    await Promise.all([syncFolder(folder), syncFolder(this.files)]);
  }

  readWhole(workspace: string, hashes: Iterable<string>): FileBytes {
    return new Map(
      Array.from(hashes, (hash) => [hash, readFileSync(this.pathOf(workspace, hash))]),
    );
  }

  read(workspace: string, hash: string, start: number, end: number): AsyncIterable<Uint8Array> {
    return createReadStream(this.pathOf(workspace, hash), { start, end: end - 1 });
  }

  remove(workspace: string, hash: string): Promise<void> {
    return rm(this.pathOf(workspace, hash), { force: true });
  }

  removeWorkspace(workspace: string): Promise<void> {
    return rm(join(this.files, workspace), { recursive: true, force: true });
  }

  /** Both parts were checked at the edge to be hexadecimal. */
  private pathOf(workspace: string, hash: string): string {
    return join(this.files, workspace, hash);
  }
}

/** A new name is durable only once its folder is. Windows cannot do this, and does not need to. */
export async function syncFolder(path: string): Promise<void> {
  if (process.platform === "win32") return;
  const folder = await open(path, "r");
  try {
    await folder.sync();
  } finally {
    await folder.close();
  }
}
