import { buffer } from "node:stream/consumers";
import { Hono } from "hono";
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
import { noAccess } from "../access-control.js";
import { sha256 } from "../sha256.js";
import type { Respond } from "./background-jobs.js";
import { DOWNLOAD_HEADERS } from "./downloads.js";
import { bodyOf, type Env, hashesOf, hashMismatch, lengthOf } from "./requests.js";
import type { RouteServices } from "./route-services.js";
import { confirmStored } from "./upload-routes.js";

const PACK_PATH = "/:id/files/pack";

/** Uploads and downloads of many small files in one request. Mounted at `/api/workspaces`. */
export function packRoutes(services: RouteServices): Hono<Env> {
  const { auth, jobs, rooms, store, limits, metrics } = services;

  const routes = new Hono<Env>();
  routes
    .put(PACK_PATH, async (c) => {
      await auth.authorize(c, "edit");
      if (lengthOf(c) > MAX_PACK_BYTES) throw packTooLarge();
      const files = decodePack(await buffer(bodyOf(c)));
      for (const { hash, bytes } of files) {
        const refusal = refuseFile(bytes.length, { ...limits, maxStorage: Infinity, storage: 0 });
        if (refusal) throw refusal;
        if (sha256(bytes) !== hash) throw hashMismatch();
      }
      // The key may have been replaced during a slow upload.
      const { id } = (await auth.authorize(c, "edit")).workspace;
      const contents = new Map(files.map(({ hash, bytes }) => [hash, bytes]));
      const hashes = [...contents.keys()];
      metrics.fileBytes.inc({ direction: "in" }, lengthOf(c));
      const put = async (): Promise<Respond> => {
        const outcome = await store.putFiles(id, contents, limits.maxStorage);
        if (outcome === "no-room") throw storageFull(limits.maxStorage);
        if (outcome === "no-workspace") throw noAccess();
        for (const hash of hashes) rooms.announceFile(id, hash);
        return confirmStored(store, c, id, hashes);
      };
      return jobs.answer(c, put, hashes.join());
    })

    .post(PACK_PATH, async (c) => {
      const { id } = (await auth.authorize(c, "view")).workspace;
      const sizes = await store.fileSizes(id, await hashesOf(c, MAX_PACK_FILES));
      const [files = [], ...more] = inPacks(Array.from(sizes, ([hash, size]) => ({ hash, size })));
      if (more.length > 0 || !files.every(isPackable)) throw packTooLarge();

      const contents = await services.files.readSmall(id, sizes);
      const pack = encodePack(Array.from(contents, ([hash, bytes]) => ({ hash, bytes })));
      metrics.fileBytes.inc({ direction: "out" }, pack.length);
      return c.body(pack, 200, DOWNLOAD_HEADERS);
    });
  return routes;
}
