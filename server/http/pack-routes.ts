import { buffer, text } from "node:stream/consumers";
import { type Context, Hono } from "hono";
import * as v from "valibot";
import {
  decodePack,
  encodePack,
  inPacks,
  isPackable,
  MAX_PACK_BYTES,
  MAX_PACK_FILES,
  packTooLarge,
} from "../../src/protocol/pack.js";
import { refuseFile, storageFull } from "../../src/protocol/quota.js";
import { Refusal } from "../../src/protocol/refusal.js";
import { noAccess } from "../gate.js";
import type { Services } from "../services.js";
import { sha256 } from "../sha256.js";
import type { Rooms } from "../socket/rooms.js";
import { INERT_HEADERS } from "./file-routes.js";
import { bodyOf, type Doorkeeper, type Env, lengthOf } from "./requests.js";

const PACK_PATH = "/:id/files/pack";
const Hashes = v.pipe(
  v.string(),
  v.parseJson(),
  v.array(v.pipe(v.string(), v.regex(/^[0-9a-f]{64}$/))),
  v.maxLength(MAX_PACK_FILES),
);

/** Small files, many to a request, both ways. Mounted at `/api/workspaces`. */
export function packRoutes(door: Doorkeeper, rooms: Rooms, services: Services): Hono<Env> {
  const { store, limits, metrics } = services;

  const routes = new Hono<Env>();
  routes
    .put(PACK_PATH, async (c) => {
      await door.admit(c, "edit");
      const files = decodePack(await buffer(boundedBodyOf(c)));
      for (const { hash, bytes } of files) {
        const refusal = refuseFile(bytes.length, { ...limits, maxStorage: Infinity, storage: 0 });
        if (refusal) throw refusal;
        if (sha256(bytes) !== hash) {
          throw new Refusal("bad-request", "The upload's bytes do not match its hash.");
        }
      }
      // A slow upload can outlast its link.
      const { id } = (await door.admit(c, "edit")).workspace;
      const contents = new Map(files.map(({ hash, bytes }) => [hash, bytes]));
      const outcome = await store.putFiles(id, contents, limits.maxStorage);
      if (outcome === "no-room") throw storageFull(limits.maxStorage);
      if (outcome === "no-workspace") throw noAccess();
      for (const hash of contents.keys()) rooms.announceFile(id, hash);
      metrics.fileBytes.inc({ direction: "in" }, lengthOf(c));
      return c.body(null, 204);
    })

    .post(PACK_PATH, async (c) => {
      const { id } = (await door.admit(c, "view")).workspace;
      const hashes = v.safeParse(Hashes, await text(boundedBodyOf(c)));
      if (!hashes.success) {
        throw new Refusal("bad-request", `Ask with a JSON list of up to ${MAX_PACK_FILES} hashes.`);
      }
      const sizes = await store.fileSizes(id, hashes.output);
      const [files = [], ...more] = inPacks(Array.from(sizes, ([hash, size]) => ({ hash, size })));
      if (more.length > 0 || !files.every(isPackable)) throw packTooLarge();

      const contents = await store.readFiles(id, [...sizes.keys()]);
      const pack = encodePack(Array.from(contents, ([hash, bytes]) => ({ hash, bytes })));
      metrics.fileBytes.inc({ direction: "out" }, pack.length);
      return c.body(pack, 200, INERT_HEADERS);
    });
  return routes;
}

function boundedBodyOf(c: Context<Env>): AsyncIterable<Uint8Array> {
  if (lengthOf(c) > MAX_PACK_BYTES) throw packTooLarge();
  return bodyOf(c);
}
