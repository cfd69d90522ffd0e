import { createHash } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { pipeline } from "node:stream/promises";
import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import { Hono } from "hono";
import parseRange from "range-parser";
import { refuseFile, storageFull } from "../../src/sync/wire/quota.js";
import { Refusal } from "../../src/sync/wire/refusal.js";
import { noAccess } from "../gate.js";
import { codeOf } from "../operator-error.js";
import { report, type Services } from "../services.js";
import type { Rooms } from "../socket/rooms.js";
import type { Doorkeeper, Env } from "./requests.js";

const FILE_PATH = "/:id/files/:hash{[0-9a-f]{64}}";

/** Whatever a file holds, a browser that is sent to it downloads it and runs nothing. */
const INERT_HEADERS = {
  "content-type": "application/octet-stream",
  "content-disposition": "attachment",
  "content-security-policy": "default-src 'none'; sandbox",
  "x-content-type-options": "nosniff",
  "cross-origin-resource-policy": "same-origin",
  // A cached copy would outlive a replaced link, or a file that was deleted for good.
  "cache-control": "no-store",
  "accept-ranges": "bytes",
};

/** File contents, streamed both ways. Mounted at `/api/workspaces`. */
export function fileRoutes(door: Doorkeeper, rooms: Rooms, services: Services): Hono<Env> {
  const { store, limits, metrics } = services;

  const routes = new Hono<Env>();
  routes
    .put(FILE_PATH, async (c) => {
      const { id, storage } = (await door.admit(c, "edit")).workspace;
      const hash = c.req.param("hash");
      const size = Number(c.req.header("content-length"));
      if (!Number.isSafeInteger(size)) {
        throw new Refusal("bad-request", "An upload needs a Content-Length.");
      }
      const isKnown = (await store.fileSizes(id, [hash])).has(hash);
      const refusal = refuseFile(size, { ...limits, storage: isKnown ? -size : storage });
      if (refusal) throw refusal;

      const content = async function* (): AsyncIterable<Uint8Array> {
        yield* verified(c.env.incoming, hash);
        // A long upload can outlast its link.
        await door.admit(c, "edit");
      };
      const outcome = await store.putFile(id, hash, content(), limits.maxStorage);
      if (outcome === "no-room") throw storageFull(limits.maxStorage);
      if (outcome === "no-workspace") throw noAccess();
      metrics.fileBytes.inc({ direction: "in" }, size);
      rooms.announceFile(id, hash);
      return c.body(null, 204);
    })

    .get(FILE_PATH, async (c) => {
      const id = await door.admitReader(c);
      const hash = c.req.param("hash");
      const size = (await store.fileSizes(id, [hash])).get(hash);
      if (size === undefined) throw new Refusal("not-found", "The relay does not have this file.");

      const ranges = parseRange(size, c.req.header("range") ?? "", { combine: true });
      if (ranges === -1) return c.body(null, 416, { "content-range": `bytes */${size}` });
      // A server may answer any range with the whole, which we do for all but a single one.
      const range = ranges !== -2 && ranges.type === "bytes" && ranges.length === 1 && ranges[0];
      const [start, end] = range ? [range.start, range.end + 1] : [0, size];
      const status = range ? 206 : 200;
      const headers = {
        ...INERT_HEADERS,
        etag: `"${hash}"`,
        "content-length": String(end - start),
        ...(range && { "content-range": `bytes ${start}-${end - 1}/${size}` }),
      };
      if (c.req.method === "HEAD") return c.body(null, status, headers);

      try {
        await pipeline(
          store.readFile(id, hash, start, end),
          c.env.outgoing.writeHead(status, headers),
        );
        metrics.fileBytes.inc({ direction: "out" }, end - start);
      } catch (error) {
        // The response is cut short, which the client can tell from its length.
        if (codeOf(error) !== "ERR_STREAM_PREMATURE_CLOSE") report(services, error, id);
      }
      return RESPONSE_ALREADY_SENT;
    });
  return routes;
}

/** Passes a request's body on, and throws at its end if that is not the file that `hash` names. */
async function* verified(request: IncomingMessage, hash: string): AsyncIterable<Uint8Array> {
  const hasher = createHash("sha256");
  // Left open on a failure of ours, so that the client can still be told of it.
  const pieces: AsyncIterable<Buffer> = request.iterator({ destroyOnReturn: false });
  try {
    for await (const piece of pieces) {
      hasher.update(piece);
      yield piece;
    }
  } catch {
    throw new Refusal("bad-request", "The upload was cut short.");
  }
  if (hasher.digest("hex") !== hash) {
    throw new Refusal("bad-request", "The upload's bytes do not match its hash.");
  }
}
