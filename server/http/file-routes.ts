import { Hono } from "hono";
import parseRange from "range-parser";
import { Refusal } from "../../src/protocol/refusal.js";
import { fileDamaged } from "../services.js";
import { DOWNLOAD_HEADERS, sendDownload } from "./downloads.js";
import type { Env } from "./requests.js";
import type { RouteServices } from "./route-services.js";

export const FILE_PATH = "/:id/files/:hash{[0-9a-f]{64}}";

/** Some browsers play only what is called audio or video. No such type is ever taken for a page. */
const MEDIA_TYPE = /^(audio|video)\/[a-z0-9-]{1,20}$/;

/** File contents, streamed out. Mounted at `/api/workspaces`. */
export function fileRoutes(services: RouteServices): Hono<Env> {
  const { auth, store, files, metrics } = services;

  const routes = new Hono<Env>();
  routes.get(FILE_PATH, async (c) => {
    const id = await auth.authorizeDownload(c);
    const hash = c.req.param("hash");
    const size = (await store.fileSizes(id, [hash])).get(hash);
    if (size === undefined) {
      if ((await store.damagedFiles(id)).has(hash)) throw fileDamaged();
      throw new Refusal("not-found", "The relay does not have this file.");
    }

    const ranges = parseRange(size, c.req.header("range") ?? "", { combine: true });
    if (ranges === -1) return c.body(null, 416, { "content-range": `bytes */${size}` });
    // A server may answer any range with the whole, which we do for all but a single one.
    const range = ranges !== -2 && ranges.type === "bytes" && ranges.length === 1 && ranges[0];
    const [start, end] = range ? [range.start, range.end + 1] : [0, size];
    const status = range ? 206 : 200;
    const type = c.req.query("type") ?? "";
    const headers = {
      ...DOWNLOAD_HEADERS,
      ...(MEDIA_TYPE.test(type) && { "content-type": type }),
      "accept-ranges": "bytes",
      etag: `"${hash}"`,
      "content-length": String(end - start),
      ...(range && { "content-range": `bytes ${start}-${end - 1}/${size}` }),
    };
    if (c.req.method === "HEAD") return c.body(null, status, headers);

    const body = files.read({ workspace: id, hash, size }, start, end);
    const response = await sendDownload(c, services, { status, headers, body });
    if (c.env.outgoing.writableEnded) metrics.fileBytes.inc({ direction: "out" }, end - start);
    return response;
  });
  return routes;
}
