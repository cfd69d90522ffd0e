import { pipeline } from "node:stream/promises";
import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import { Hono } from "hono";
import parseRange from "range-parser";
import { Refusal } from "../../src/protocol/refusal.js";
import { codeOf } from "../operator-error.js";
import { report, type Services } from "../services.js";
import type { Doorkeeper, Env } from "./requests.js";

export const FILE_PATH = "/:id/files/:hash{[0-9a-f]{64}}";

/** Whatever a file holds, a browser that is sent to it downloads it and runs nothing. */
export const INERT_HEADERS = {
  "content-type": "application/octet-stream",
  "content-disposition": "attachment",
  "content-security-policy": "default-src 'none'; sandbox",
  "x-content-type-options": "nosniff",
  "cross-origin-resource-policy": "same-origin",
  // A cached copy would outlive a replaced link, or a file that was deleted for good.
  "cache-control": "no-store",
};

/** Some browsers play only what is called audio or video. No such type is ever taken for a page. */
const MEDIA_TYPE = /^(audio|video)\/[a-z0-9-]{1,20}$/;

/** File contents, streamed out. Mounted at `/api/workspaces`. */
export function fileRoutes(door: Doorkeeper, services: Services): Hono<Env> {
  const { store, metrics } = services;

  const routes = new Hono<Env>();
  routes.get(FILE_PATH, async (c) => {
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
    const type = c.req.query("type") ?? "";
    const headers = {
      ...INERT_HEADERS,
      ...(MEDIA_TYPE.test(type) && { "content-type": type }),
      "accept-ranges": "bytes",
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
