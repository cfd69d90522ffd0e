import { createHash } from "node:crypto";
import { buffer } from "node:stream/consumers";
import { Hono } from "hono";
import { PART_BYTES } from "../../src/protocol/parts.js";
import { refuseFile, storageFull } from "../../src/protocol/quota.js";
import { Refusal } from "../../src/protocol/refusal.js";
import { noAccess } from "../gate.js";
import type { Services } from "../services.js";
import type { Rooms } from "../socket/rooms.js";
import type { Scratch } from "../storage/store.js";
import { FILE_PATH } from "./file-routes.js";
import { bodyOf, type Doorkeeper, type Env, lengthOf } from "./requests.js";

/**
 * File contents coming in. The leading parts of a large file wait in a scratch bundle, named by its
 * hash, for the request that ends it. Mounted at `/api/workspaces`.
 */
export function uploadRoutes(door: Doorkeeper, rooms: Rooms, services: Services): Hono<Env> {
  const { store, limits, metrics } = services;
  const { scratch } = store;

  const routes = new Hono<Env>();
  routes
    .get(`${FILE_PATH}/parts`, async (c) => {
      const { id } = (await door.admit(c, "edit")).workspace;
      const parts = (await scratch.list(id)).get(c.req.param("hash")) ?? [];
      return c.json({ parts }, 200, { "cache-control": "no-store" });
    })

    .put(`${FILE_PATH}/parts/:part{[0-9]+}`, async (c) => {
      const { id } = (await door.admit(c, "edit")).workspace;
      const part = Number(c.req.param("part"));
      if (lengthOf(c) !== PART_BYTES) {
        throw new Refusal("bad-request", `A part of an upload has ${PART_BYTES} bytes.`);
      }
      // Unfinished uploads have as much room again as a workspace's files.
      const waiting = [...(await scratch.list(id)).values()].flat().length;
      if (waiting * PART_BYTES >= limits.maxStorage) throw storageFull(limits.maxStorage);
      const refusal = refuseFile((part + 1) * PART_BYTES, { ...limits, storage: 0 });
      if (refusal) throw refusal;

      rooms.noteUpload(id);
      await scratch.put(id, c.req.param("hash"), part, await buffer(bodyOf(c)));
      metrics.fileBytes.inc({ direction: "in" }, PART_BYTES);
      return c.body(null, 204);
    })

    .put(FILE_PATH, async (c) => {
      const { id, storage } = (await door.admit(c, "edit")).workspace;
      const hash = c.req.param("hash");
      const parts = parseCount(c.req.query("parts") ?? "0");
      const size = parts * PART_BYTES + lengthOf(c);
      const isKnown = (await store.fileSizes(id, [hash])).has(hash);
      const refusal = refuseFile(size, { ...limits, storage: isKnown ? -size : storage });
      if (refusal) throw refusal;

      const content = async function* (): AsyncIterable<Uint8Array> {
        const hasher = createHash("sha256");
        for (const pieces of [readParts(scratch, id, hash, parts), bodyOf(c)]) {
          for await (const piece of pieces) {
            rooms.noteUpload(id);
            hasher.update(piece);
            yield piece;
          }
        }
        if (hasher.digest("hex") !== hash) {
          if (parts > 0) await scratch.drop(id, hash);
          throw new Refusal("bad-request", "The upload's bytes do not match its hash.");
        }
        // A long upload can outlast its link.
        await door.admit(c, "edit");
      };
      const outcome = await store.putFile(id, hash, content(), limits.maxStorage);
      if (outcome === "stored") rooms.announceFile(id, hash);
      if (parts > 0) await scratch.drop(id, hash);
      if (outcome === "no-room") throw storageFull(limits.maxStorage);
      if (outcome === "no-workspace") throw noAccess();
      metrics.fileBytes.inc({ direction: "in" }, lengthOf(c));
      return c.body(null, 204);
    });
  return routes;
}

function parseCount(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new Refusal("bad-request", "An upload's `parts` must be a whole number.");
}

async function* readParts(
  scratch: Scratch,
  id: string,
  hash: string,
  count: number,
): AsyncIterable<Uint8Array> {
  for (let part = 0; part < count; part++) {
    const bytes = await scratch.get(id, hash, part);
    if (!bytes) throw new Refusal("out-of-step", `The relay lacks part ${part} of this upload.`);
    yield bytes;
  }
}
