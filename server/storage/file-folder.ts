import { randomUUID } from "node:crypto";
import { createReadStream } from "node:fs";
import { mkdir, open, readdir, rename, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { codeOf } from "../operator-error.js";
import { DamagedFileError } from "./damage.js";
import { ScratchFolder } from "./scratch-folder.js";

const PIECE_BYTES = 256 << 10;
/** Faults of one file. Others, such as too many open files, say nothing about its bytes. */
const LOST_FILE_CODES = new Set<unknown>(["ENOENT", "EIO"]);

/** File contents on disk, at `files/<workspace>/<hash>`. A file there is always whole. */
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

  /** Writes `content` to a temporary file, hands that to `use`, and then removes what is left of it. */
  async receive<Result>(
    content: AsyncIterable<Uint8Array>,
    use: (upload: string, size: number) => Promise<Result>,
  ): Promise<Result> {
    const upload = join(this.uploads, randomUUID());
    const file = await open(upload, "wx");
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
      return await use(upload, size);
    } finally {
      await rm(upload, { force: true });
    }
  }

  async install(upload: string, workspace: string, hash: string): Promise<void> {
    const path = this.pathOf(workspace, hash);
    const isNewFolder = (await mkdir(dirname(path), { recursive: true })) !== undefined;
    await rename(upload, path);
    await syncFolder(dirname(path));
    if (isNewFolder) await syncFolder(this.files);
  }

  async *read(
    workspace: string,
    hash: string,
    start: number,
    end: number,
  ): AsyncIterable<Uint8Array> {
    const range = { start, end: end - 1, highWaterMark: PIECE_BYTES };
    try {
      yield* createReadStream(this.pathOf(workspace, hash), range);
    } catch (error) {
      throw LOST_FILE_CODES.has(codeOf(error))
        ? new DamagedFileError("missing", { cause: error })
        : error;
    }
  }

  /** The names in `files/`, or in one workspace's folder there. */
  async list(workspace = ""): Promise<string[]> {
    return readdir(join(this.files, workspace)).catch((error: unknown) => {
      if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return [];
      throw error;
    });
  }

  remove(workspace: string, hash: string): Promise<void> {
    return rm(this.pathOf(workspace, hash), { force: true });
  }

  removeWorkspace(workspace: string): Promise<void> {
    return rm(join(this.files, workspace), { recursive: true, force: true });
  }

  /** IDs and hashes from clients have been checked to be hexadecimal. */
  pathOf(workspace: string, hash = ""): string {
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
