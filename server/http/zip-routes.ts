import { randomUUID } from "node:crypto";
import { buffer } from "node:stream/consumers";
import { setImmediate as nextTurn } from "node:timers/promises";
import { type Context, Hono } from "hono";
import * as v from "valibot";
import { MAX_HASHES_PER_MESSAGE } from "../../src/protocol/messages.js";
import { Refusal } from "../../src/protocol/refusal.js";
import { formatSize } from "../../src/protocol/sizes.js";
import { hashesIn, MAX_ZIP_ENTRIES, type ZipEntry, ZipList } from "../../src/protocol/zip-list.js";
import { fileDamaged } from "../services.js";
import type { Store } from "../storage/store.js";
import { DOWNLOAD_HEADERS, sendDownload } from "./downloads.js";
import { bodyOf, type Env, lengthOf } from "./requests.js";
import type { RouteServices } from "./route-services.js";
import { type ZipMember, ZipStream } from "./zip-stream.js";

/** Under `files`, which is where a browser sends its ticket. */
const ZIPS_PATH = "/:id/files/zips";
/** For each workspace: how many lists are kept, and how many zips this relay streams at once. */
const MAX_ZIPS = 8;

/**
 * Zips. A browser streams to disk only what it gets by following a link, so a client first posts
 * the list, which waits in a scratch bundle. Mounted at `/api/workspaces`.
 */
export function zipRoutes(services: RouteServices): Hono<Env> {
  const { auth, store, files, limits, metrics, heartbeatMs } = services;
  const streaming = new Set<{ id: string }>();

  const checkZipLimit = (id: string): void => {
    if ([...streaming].filter((zip) => zip.id === id).length < MAX_ZIPS) return;
    const message = `The relay sends up to ${MAX_ZIPS} zips of a workspace at once. Try again later.`;
    throw new Refusal("too-fast", message);
  };

  const send = async (c: Context<Env>, id: string, entries: ZipEntry[]): Promise<Response> => {
    const sizes = await sizesOf(store, id, entries);
    // The client was told that these would be in it, so they are not left out in silence.
    const damaged = await store.damagedFiles(id);
    const lost = entries.find((entry) => "hash" in entry && damaged.has(entry.hash));
    if (lost) throw fileDamaged(JSON.stringify(lost.path));

    let authorizedAt = Date.now();
    async function* read(hash: string, size: number): AsyncIterable<Uint8Array> {
      // SQLite answers synchronously, so yield to other requests between files.
      await nextTurn();
      // The key may have been replaced during a long download.
      if (Date.now() - authorizedAt >= heartbeatMs) {
        await auth.authorizeDownload(c);
        authorizedAt = Date.now();
      }
      yield* files.read({ workspace: id, hash, size });
      metrics.fileBytes.inc({ direction: "out" }, size);
    }
    const zip = new ZipStream(
      entries.flatMap(({ path, ...entry }): ZipMember[] => {
        if ("hash" in entry) {
          const { hash, ...attributes } = entry;
          const size = sizes.get(hash);
          if (size === undefined) return [];
          return [{ path, size, ...attributes, read: () => read(hash, size) }];
        }
        if (!("text" in entry)) return [{ path: `${path}/`, size: 0, read: () => [] }];
        const bytes = Buffer.from(entry.text);
        return [{ path, size: bytes.length, read: () => [bytes] }];
      }),
    );

    const headers = {
      ...DOWNLOAD_HEADERS,
      "content-type": "application/zip",
      "content-length": String(zip.length),
    };
    return sendDownload(c, services, { status: 200, headers, body: zip });
  };

  const routes = new Hono<Env>();
  routes
    .post(ZIPS_PATH, async (c) => {
      const { id } = (await auth.authorize(c, "view")).workspace;
      checkZipLimit(id);
      if (lengthOf(c) > limits.maxMessage) {
        throw tooLarge(`${formatSize(limits.maxMessage)} of names and lists`);
      }
      const entries = parseList(await buffer(bodyOf(c)));
      const sizes = await sizesOf(store, id, entries);
      const hashes = hashesIn(entries);
      if (hashes.reduce((sum, hash) => sum + (sizes.get(hash) ?? 0), 0) > limits.maxStorage) {
        throw tooLarge(`${formatSize(limits.maxStorage)} of files`);
      }

      // The names sort by age.
      const zip = `zip-${Date.now()}-${randomUUID()}`;
      const available = entries.filter((entry) => !("hash" in entry) || sizes.has(entry.hash));
      await store.scratch.put(id, zip, 0, Buffer.from(JSON.stringify(available)));
      const lists = [...(await store.scratch.list(id)).keys()].filter((n) => n.startsWith("zip-"));
      for (const old of lists.sort().slice(0, -MAX_ZIPS)) await store.scratch.drop(id, old);
      return c.json({ zip, missing: hashes.filter((hash) => !sizes.has(hash)) }, 201);
    })

    .get(`${ZIPS_PATH}/:zip{zip-[0-9a-f-]+}`, async (c) => {
      const id = await auth.authorizeDownload(c);
      checkZipLimit(id);
      const zip = { id };
      streaming.add(zip);
      try {
        const list = await store.scratch.get(id, c.req.param("zip"), 0);
        if (!list) throw new Refusal("not-found", "This zip has expired. Ask for it again.");
        if (c.req.method === "HEAD") return c.body(null, 200, DOWNLOAD_HEADERS);
        return await send(c, id, parseList(list));
      } finally {
        streaming.delete(zip);
      }
    });
  return routes;
}

function parseList(bytes: Uint8Array): ZipEntry[] {
  const text = new TextDecoder().decode(bytes);
  const json: unknown = v.safeParse(v.pipe(v.string(), v.parseJson()), text).output;
  if (Array.isArray(json) && json.length > MAX_ZIP_ENTRIES) {
    throw tooLarge(`${MAX_ZIP_ENTRIES.toLocaleString("en")} files and folders`);
  }
  if (v.is(ZipList, json)) return json;
  throw new Refusal("bad-request", "A zip needs a list of distinct paths that stay inside it.");
}

async function sizesOf(
  store: Store,
  id: string,
  entries: readonly ZipEntry[],
): Promise<Map<string, number>> {
  const [hashes, sizes] = [hashesIn(entries), new Map<string, number>()];
  for (let at = 0; at < hashes.length; at += MAX_HASHES_PER_MESSAGE) {
    const some = await store.fileSizes(id, hashes.slice(at, at + MAX_HASHES_PER_MESSAGE));
    for (const [hash, size] of some) sizes.set(hash, size);
  }
  return sizes;
}

function tooLarge(limit: string): Refusal {
  return new Refusal("too-large", `A zip may hold up to ${limit}. Download less at a time.`);
}
