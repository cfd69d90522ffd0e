import { Hono } from "hono";
import parseRange from "range-parser";
import { blocksOf, encodeBlockList } from "../../src/protocol/blocks.js";
import { Refusal } from "../../src/protocol/refusal.js";
import { fileDamaged } from "../services.js";
import { sha256 } from "../sha256.js";
import type { Store } from "../storage/store.js";
import type { StoredFile } from "../storage/verified-files.js";
import { DOWNLOAD_HEADERS, sendDownload } from "./downloads.js";
import { FileBudget } from "./file-budget.js";
import type { Env } from "./requests.js";
import type { RouteServices } from "./route-services.js";

export const FILE_PATH = "/:id/files/:hash{[0-9a-f]{64}}";

/** Some browsers play only what is called audio or video. No such type is ever taken for a page. */
const MEDIA_TYPE = /^(audio|video)\/[a-z0-9-]{1,20}$/;

/** File contents, streamed out. Mounted at `/api/workspaces`. */
export function fileRoutes(services: RouteServices): Hono<Env> {
  const { auth, store, files, metrics } = services;
  const budget = new FileBudget("compared", { burstMiB: 16_384, MiBPerSecond: 128 });

  const routes = new Hono<Env>();
  routes.get(FILE_PATH, async (c) => {
    const id = await auth.authorizeDownload(c);
    const hash = c.req.param("hash");
    const { size } = await findFile(store, id, hash);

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

  routes.get(`${FILE_PATH}/blocks`, async (c) => {
    const caller = await auth.authorize(c, "view");
    const file = await findFile(store, caller.workspace.id, c.req.param("hash"));
    // Each block is sent as it is read, and nginx is told not to hold it back, so nothing is silent.
    const headers = { ...DOWNLOAD_HEADERS, "x-accel-buffering": "no" };
    if (c.req.method === "HEAD") return c.body(null, 200, headers);
    budget.spend(caller, file.size);
    const body = encodeBlockList(blocksOf(files.read(file), sha256));
    return sendDownload(c, services, { status: 200, headers, body });
  });
  return routes;
}

/** Refuses a file that the workspace lacks, or that is known to be damaged. */
export async function findFile(store: Store, workspace: string, hash: string): Promise<StoredFile> {
  const size = (await store.fileSizes(workspace, [hash])).get(hash);
  if (size !== undefined) return { workspace, hash, size };
  if ((await store.damagedFiles(workspace)).has(hash)) throw fileDamaged();
  throw new Refusal("not-found", "The relay does not have this file.");
}
