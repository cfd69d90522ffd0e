/** Storage for Node programs. `docs/browser-data.md` has the folder's format. */
import { randomUUID } from "node:crypto";
import { openAsBlob } from "node:fs";
import { mkdir, open, readdir, readFile, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import * as v from "valibot";
import type { Doc } from "../../crdt/index.js";
import { Counts, Hash, Quota, Right, WorkspaceId } from "../../protocol/messages.js";
import { Refusal } from "../../protocol/refusal.js";
import { VersionVector } from "../../protocol/version-vector.js";
import { Emitter } from "../emitter.js";
import { piecesOf } from "../files/bytes.js";
import type { HashedBlob } from "../files/hashing.js";
import type {
  FileRecord,
  KeepOptions,
  RelayState,
  StorageProvider,
  StoredDoc,
  WorkspaceStorage,
} from "./storage.js";

const FORMAT_VERSION = 1;
const STATE = "state.json";
const BATCH_NAME = /^(\d{10})-[\w-]+\.(whole|part)$/;
/** The history is written again as one file when it has this many, and one more for each 16 KiB. */
const MAX_BATCH_FILES = 64;
const BYTES_PER_EXTRA_FILE = 16 << 10;

const Versioned = v.pipe(v.string(), v.parseJson(), v.looseObject({ version: v.number() }));
const State = v.object({
  /** The files in `changes` that hold the version `stored` between them. */
  batches: v.array(v.string()),
  stored: Counts,
  relay: v.object({
    saved: Counts,
    right: v.optional(Right),
    quota: v.optional(Quota),
    batchFormat: v.optional(v.number()),
  }),
});

/** Keeps each workspace in a folder of its own inside `path`. No key is stored there. */
export function folderStorage(path: string): StorageProvider {
  const root = resolve(path);
  return (workspace) => new FolderStorage(join(root, v.parse(WorkspaceId, workspace)));
}

/**
 * Several programs can use one folder at once, with no lock: a file of changes has a name of its own
 * and is never edited, and a program removes only those whose changes it has written again.
 */
class FolderStorage implements WorkspaceStorage {
  /** The files of changes that this program has read or written. */
  private batches: string[] = [];
  private stored = new VersionVector();
  private wholeBytes = 0;
  private lastState = "";
  /** Files are marked and dropped without waiting, so their operations are kept in order. */
  private fileWork: Promise<unknown> = Promise.resolve();
  private readonly losses = new Emitter();

  constructor(private readonly root: string) {}

  async load(): Promise<StoredDoc> {
    const state = await this.readState();
    const names = (await this.list("changes")).filter((name) => BATCH_NAME.test(name)).sort();
    // After a mended fork, a crash can leave the old history beside the new. The new one goes first.
    const wholes = names.filter((name) => name.endsWith(".whole")).reverse();
    const batches: Uint8Array[] = [];
    for (const name of new Set([...wholes, ...names])) {
      const batch = await readFile(join(this.root, "changes", name)).catch(ifAbsent(undefined));
      // Another program has just merged it into a new file.
      if (!batch) return this.load();
      batches.push(batch);
    }
    this.batches = names;
    this.wholeBytes = batches.at(0)?.length ?? 0;
    const isComplete = state?.batches.every((name) => names.includes(name));
    this.stored = new VersionVector(isComplete ? state?.stored : []);
    return { batches, relay: state?.relay };
  }

  async keep(doc: Doc, relay: RelayState, { replace }: KeepOptions): Promise<void> {
    if ((await this.makeFolder("changes")) && this.batches.length > 0) {
      [this.batches, this.stored, this.lastState] = [[], new VersionVector(), ""];
      this.losses.emit();
    }
    const isCrowded =
      this.batches.length > MAX_BATCH_FILES + this.wholeBytes / BYTES_PER_EXTRA_FILE;
    // A change that waits for another is in no save, so its file has to stay.
    const isWhole = replace || (isCrowded && doc.waiting === 0);
    const [version, older] = [doc.version(), this.batches];
    if (isWhole || this.stored.lacks(version) > 0) {
      const batch = isWhole ? doc.save() : doc.changesSince(this.stored.toVersion());
      const number = Math.max(0, ...older.map((name) => parseInt(name))) + 1;
      const name = `${String(number).padStart(10, "0")}-${randomUUID()}.${isWhole ? "whole" : "part"}`;
      await writeDurably(join(this.root, "changes", name), batch);
      await flushFolder(join(this.root, "changes"));
      if (isWhole) [this.stored, this.wholeBytes] = [new VersionVector(), batch.length];
      this.stored.raise(Object.entries(version));
      this.batches = isWhole ? [name] : [...older, name];
    }
    await this.writeState(relay);
    if (isWhole) await this.remove("changes", older);
  }

  listFiles(): Promise<FileRecord[]> {
    return this.inOrder(async () => {
      const unsent = new Set(await this.list("unsent"));
      const names = new Set([...(await this.list("files")), ...unsent]);
      const hashes = [...names].filter((name) => v.is(Hash, name));
      const recordOf = async (hash: string): Promise<FileRecord[]> => {
        const stats = await stat(this.pathOf("files", hash)).catch(ifAbsent(undefined));
        if (stats) return [{ hash, size: stats.size, isSent: !unsent.has(hash) }];
        return unsent.has(hash) ? [{ hash, size: 0, isSent: false, isLost: true }] : [];
      };
      return (await Promise.all(hashes.map(recordOf))).flat();
    });
  }

  putFiles(files: readonly HashedBlob[], isSent: boolean): Promise<void> {
    return this.inOrder(async () => {
      await this.makeFolder("files");
      await this.mark(
        files.map(({ hash }) => hash),
        isSent,
      );
      for (const { hash, blob } of files) {
        await writeDurably(this.pathOf("files", hash), piecesOf(blob));
      }
      await flushFolder(join(this.root, "files"));
    });
  }

  getFile(hash: string): Promise<Blob | undefined> {
    return this.inOrder(async () => {
      const path = this.pathOf("files", hash);
      const stats = await stat(path).catch(ifAbsent(undefined));
      if (!stats) return undefined;
      // A blob that reads its file stops working when that is replaced or erased.
      return stats.size > 64 << 20 ? openAsBlob(path) : new Blob([await readFile(path)]);
    });
  }

  markFiles(hashes: readonly string[], isSent: boolean): Promise<void> {
    return this.inOrder(() => this.mark(hashes, isSent));
  }

  dropFiles(hashes: readonly string[]): Promise<void> {
    return this.inOrder(async () => {
      for (const folder of ["files", "unsent"]) await this.remove(folder, hashes);
    });
  }

  onLoss(listener: () => void): void {
    this.losses.subscribe(listener);
  }

  wipe(): Promise<void> {
    [this.batches, this.stored, this.lastState] = [[], new VersionVector(), ""];
    return this.inOrder(() => rm(this.root, { recursive: true, force: true }));
  }

  close(): void {
    // Nothing stays open between calls.
  }

  /** Undefined if it is absent or damaged, which only costs writing the history again. */
  private async readState(): Promise<v.InferOutput<typeof State> | undefined> {
    const text = await readFile(join(this.root, STATE), "utf8").catch(ifAbsent(""));
    const { success, output } = v.safeParse(Versioned, text);
    if (success && output.version > FORMAT_VERSION) {
      throw new Refusal("wrong-protocol", `A newer version of Regraft has written ${this.root}.`);
    }
    return v.is(State, output) ? output : undefined;
  }

  private async writeState(relay: RelayState): Promise<void> {
    const { batches, stored } = this;
    const text = JSON.stringify({
      version: FORMAT_VERSION,
      batches,
      stored: stored.toCounts(),
      relay,
    });
    if (text !== this.lastState) await writeDurably(join(this.root, STATE), text);
    this.lastState = text;
  }

  private async mark(hashes: readonly string[], isSent: boolean): Promise<void> {
    if (isSent) return this.remove("unsent", hashes);
    await this.makeFolder("unsent");
    for (const hash of hashes) await writeFile(this.pathOf("unsent", hash), "");
  }

  /** True if it was not there. Only its owner can read what is made. */
  private async makeFolder(folder: string): Promise<boolean> {
    const made = await mkdir(join(this.root, folder), { recursive: true, mode: 0o700 });
    if (made) for (const path of [this.root, dirname(this.root)]) await flushFolder(path);
    return made !== undefined;
  }

  private list(folder: string): Promise<string[]> {
    return readdir(join(this.root, folder)).catch(ifAbsent([]));
  }

  private async remove(folder: string, names: readonly string[]): Promise<void> {
    for (const name of names) await rm(this.pathOf(folder, name), { force: true });
  }

  /** A hash can come from a document, so it is not trusted to stay inside the folder. */
  private pathOf(folder: string, name: string): string {
    return join(this.root, folder, BATCH_NAME.test(name) ? name : v.parse(Hash, name));
  }

  private inOrder<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.fileWork.then(work);
    this.fileWork = result.catch(() => undefined);
    return result;
  }
}

/** The file appears whole or not at all. Its name lasts once its folder has been flushed. */
async function writeDurably(
  path: string,
  content: string | Uint8Array | AsyncIterable<Uint8Array>,
): Promise<void> {
  const temporary = `${path}.${randomUUID()}.tmp`;
  try {
    const file = await open(temporary, "wx");
    await writeFile(file, content)
      .then(() => file.sync())
      .finally(() => file.close());
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
}

async function flushFolder(path: string): Promise<void> {
  // Windows cannot open a folder, and flushes names by itself.
  if (process.platform === "win32") return;
  const folder = await open(path);
  await folder.sync().finally(() => folder.close());
}

function ifAbsent<Value>(value: Value): (error: NodeJS.ErrnoException) => Value {
  return (error) => {
    if (error.code === "ENOENT") return value;
    throw error;
  };
}
