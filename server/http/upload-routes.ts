import { createHash } from "node:crypto";
import { type Context, Hono } from "hono";
import { leadingParts, PART_BYTES } from "../../src/protocol/parts.js";
import { applyPatch, patchName } from "../../src/protocol/patch.js";
import { refuseFile, storageFull } from "../../src/protocol/quota.js";
import { Refusal } from "../../src/protocol/refusal.js";
import { noAccess } from "../access-control.js";
import { diskFull, freeDiskSpace, type Services } from "../services.js";
import { sha256 } from "../sha256.js";
import { isDiskFull } from "../storage/disk-full.js";
import type { Store } from "../storage/store.js";
import type { StoredFile } from "../storage/verified-files.js";
import type { Respond } from "./background-jobs.js";
import { FileBudget } from "./file-budget.js";
import { FILE_PATH, findFile } from "./file-routes.js";
import { bodyOf, type Env, hashMismatch, lengthOf } from "./requests.js";
import type { RouteServices } from "./route-services.js";

type Pieces = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** What a client has sent of a file. */
interface Sent {
  /** The scratch bundle that has its leading parts, and how many they are. */
  readonly bundle: string;
  readonly parts: number;
  /** Set if it is a patch. Makes the file's bytes of it. */
  readonly expand?: (patch: AsyncIterable<Uint8Array>) => AsyncIterable<Uint8Array>;
}

/**
 * Uploads of one file, or of a patch that makes it. The leading parts of a large one wait in a
 * scratch bundle for the request that ends it. Mounted at `/api/workspaces`.
 */
export function uploadRoutes(services: RouteServices): Hono<Env> {
  const { auth, jobs, store, files, limits, metrics } = services;
  const { scratch } = store;
  /** By workspace and hash, the sizes of the files that have arrived whole and are being stored. */
  const storing = new Map<string, number>();
  const patchBudget = new FileBudget("patched", { burstMiB: 4096, MiBPerSecond: 32 });

  async function checkRoom({ workspace, hash, size }: StoredFile, storage: number): Promise<void> {
    const isKnown = (await store.fileSizes(workspace, [hash])).has(hash);
    const refusal = refuseFile(size, { ...limits, storage: isKnown ? -size : storage });
    if (refusal) throw refusal;
  }

  const routes = new Hono<Env>();
  routes
    .get(`${FILE_PATH}/parts`, async (c) => {
      const { id } = (await auth.authorize(c, "edit")).workspace;
      const hash = c.req.param("hash");
      // Read in the order in which an upload moves on, so that it is seen at one of its steps.
      const held = (await scratch.list(id)).get(hash) ?? [];
      const size = storing.get(`${id}/${hash}`) ?? (await store.fileSizes(id, [hash])).get(hash);
      // A file that has arrived whole needs no part again: its client only has to ask how it ended.
      const parts = size === undefined ? held : [...Array(leadingParts(size)).keys()];
      return c.json({ parts }, 200, { "cache-control": "no-store" });
    })

    .put(`${FILE_PATH}/parts/:part{[0-9]+}`, async (c) => {
      const { id } = (await auth.authorize(c, "edit")).workspace;
      const part = Number(c.req.param("part"));
      if (lengthOf(c) !== PART_BYTES) {
        throw new Refusal("bad-request", `A part of an upload has ${PART_BYTES} bytes.`);
      }
      // Unfinished uploads have as much room again as a workspace's files.
      const waiting = [...(await scratch.list(id)).values()].flat().length;
      if (waiting * PART_BYTES >= limits.maxStorage) throw storageFull(limits.maxStorage);
      const refusal = refuseFile((part + 1) * PART_BYTES, { ...limits, storage: 0 });
      if (refusal) throw refusal;

      const bytes = await wholeBody(services, c, id);
      metrics.fileBytes.inc({ direction: "in" }, PART_BYTES);
      return jobs.answer(c, async () => {
        const hash = c.req.param("hash");
        await scratch.put(id, hash, part, bytes).catch(async (error: unknown) => {
          throw isDiskFull(error) ? await refuseForFullDisk(services, id, hash) : error;
        });
        return (c) => c.body(null, 204);
      });
    })

    .put(FILE_PATH, async (c) => {
      const { id, storage } = (await auth.authorize(c, "edit")).workspace;
      const hash = c.req.param("hash");
      const parts = parseCount("parts", c.req.query("parts") ?? "0");
      const size = parts * PART_BYTES + lengthOf(c);
      const file = { workspace: id, hash, size };
      await checkRoom(file, storage);

      const upload = new Upload(services, c, file, { bundle: hash, parts });
      const key = `${id}/${hash}`;
      const work = await upload.receive();
      metrics.fileBytes.inc({ direction: "in" }, lengthOf(c));
      return jobs.answer(c, () => {
        storing.set(key, size);
        return work().finally(() => storing.delete(key));
      });
    })

    .put(`${FILE_PATH}/from/:base{[0-9a-f]{64}}`, async (c) => {
      const caller = await auth.authorize(c, "edit");
      const { id, storage } = caller.workspace;
      const parts = parseCount("parts", c.req.query("parts") ?? "0");
      const size = parseCount("size", c.req.query("size") ?? "");
      if (lengthOf(c) > PART_BYTES) {
        throw new Refusal("too-large", `A patch of over ${PART_BYTES} bytes goes in parts.`);
      }
      const file = { workspace: id, hash: c.req.param("hash"), size };
      await checkRoom(file, storage);
      const base = await findFile(store, id, c.req.param("base"));

      const read = (start: number, end: number): AsyncIterable<Uint8Array> =>
        files.read(base, start, end);
      const upload = new Upload(services, c, file, {
        bundle: patchName({ ...file, base: base.hash }),
        parts,
        expand: (patch) => applyPatch(patch, { size: base.size, read }, size),
      });
      const work = await upload.receive();
      metrics.fileBytes.inc({ direction: "in" }, lengthOf(c));
      return jobs.answer(c, () => {
        patchBudget.spend(caller, size);
        return work();
      });
    });
  return routes;
}

/** The workspace counts as uploading for as long as the body is arriving, however slowly. */
async function wholeBody(
  { rooms }: RouteServices,
  c: Context<Env>,
  workspace: string,
): Promise<Buffer> {
  const pieces: Uint8Array[] = [];
  for await (const piece of bodyOf(c)) {
    rooms.noteUpload(workspace);
    pieces.push(piece);
  }
  return Buffer.concat(pieces);
}

/** The request that ends an upload: its leading parts from the scratch bundle, and then its body. */
class Upload {
  constructor(
    private readonly services: RouteServices,
    private readonly c: Context<Env>,
    private readonly file: StoredFile,
    private readonly sent: Sent,
  ) {}

  /** Resolves once the body has arrived, with the work that remains. */
  async receive(): Promise<() => Promise<Respond>> {
    if (lengthOf(this.c) <= PART_BYTES) {
      const body = await wholeBody(this.services, this.c, this.file.workspace);
      const isWhole = this.sent.parts === 0 && !this.sent.expand;
      if (isWhole && sha256(body) !== this.file.hash) throw hashMismatch();
      return () => this.store([body]);
    }
    // A larger body is stored as it comes.
    return new Promise((resolve, reject) => {
      const storing = this.store(bodyOf(this.c), () => resolve(() => storing));
      storing.then(() => resolve(() => storing), reject);
    });
  }

  private async store(body: Pieces, onArrival?: () => void): Promise<Respond> {
    const { store, rooms, limits, files } = this.services;
    const { workspace, hash } = this.file;
    try {
      const content = this.content(body, onArrival);
      const outcome = await store.putFile(workspace, hash, content, limits.maxStorage);
      if (outcome === "stored") rooms.announceFile(workspace, hash);
      await this.dropParts();
      if (outcome === "no-room") throw storageFull(limits.maxStorage);
      if (outcome === "no-workspace") throw noAccess();
    } catch (error) {
      if (isDiskFull(error))
        throw await refuseForFullDisk(this.services, workspace, this.sent.bundle);
      // Parts are dropped once their file is stored, which an earlier request may have done.
      const isPartMissing = error instanceof Refusal && error.code === "out-of-step";
      if (!isPartMissing || !(await this.isStored()) || (await files.check(this.file))) throw error;
    }
    return confirmStored(store, this.c, workspace, [hash]);
  }

  private async isStored(): Promise<boolean> {
    const { workspace, hash, size } = this.file;
    return (await this.services.store.fileSizes(workspace, [hash])).get(hash) === size;
  }

  private async *content(body: Pieces, onArrival?: () => void): AsyncIterable<Uint8Array> {
    const { auth, jobs, rooms } = this.services;
    const { workspace, hash } = this.file;
    const hasher = createHash("sha256");
    const sent = this.partsAnd(body);
    for await (const piece of this.sent.expand?.(sent) ?? sent) {
      jobs.signal.throwIfAborted();
      rooms.noteUpload(workspace);
      hasher.update(piece);
      yield piece;
    }
    if (hasher.digest("hex") !== hash) {
      await this.dropParts();
      throw hashMismatch();
    }
    // The key may have been replaced during a long upload.
    await auth.authorize(this.c, "edit");
    onArrival?.();
  }

  private async *partsAnd(body: Pieces): AsyncIterable<Uint8Array> {
    const { bundle, parts } = this.sent;
    for (let part = 0; part < parts; part++) {
      const bytes = await this.services.store.scratch.get(this.file.workspace, bundle, part);
      if (!bytes) throw new Refusal("out-of-step", `The relay lacks part ${part} of this upload.`);
      yield bytes;
    }
    yield* body;
  }

  private async dropParts(): Promise<void> {
    const { bundle, parts } = this.sent;
    if (parts > 0) await this.services.store.scratch.drop(this.file.workspace, bundle);
  }
}

/** Answers an upload. A repeat of the `first` request comes later, when a file may be gone again. */
export function confirmStored(
  store: Store,
  first: Context<Env>,
  workspace: string,
  hashes: readonly string[],
): Respond {
  return async (c) => {
    if (c !== first && (await store.fileSizes(workspace, hashes)).size < hashes.length) {
      throw new Refusal("out-of-step", "A file was stored, and is gone again.");
    }
    return c.body(null, 204);
  };
}

/**
 * Makes room. An upload that was itself taking the most is refused for good, or its client would fill
 * the disk again and again. Any other may be tried again.
 */
async function refuseForFullDisk(services: Services, id: string, hash: string): Promise<Refusal> {
  const dropped = await freeDiskSpace(services);
  if (dropped?.id !== id || dropped.name !== hash) return diskFull();
  return new Refusal("full", "The relay's disk has no room for this file. Tell its operator.");
}

function parseCount(name: string, text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new Refusal("bad-request", `An upload's \`${name}\` must be a whole number.`);
}
