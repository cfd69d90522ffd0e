import { pipeline } from "node:stream/promises";
import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import type { Context } from "hono";
import { codeOf } from "../operator-error.js";
import { report, type Services } from "../services.js";
import type { Env } from "./requests.js";

/** Whatever a file holds, a browser that is sent to it downloads it and runs nothing. */
export const DOWNLOAD_HEADERS = {
  "content-type": "application/octet-stream",
  "content-disposition": "attachment",
  "content-security-policy": "default-src 'none'; sandbox",
  "x-content-type-options": "nosniff",
  "cross-origin-resource-policy": "same-origin",
  // A cached copy would outlive a replaced link, or a file that was deleted for good.
  "cache-control": "no-store",
};

interface Download {
  readonly status: number;
  /** They include the length if it is known, by which a client can tell a response that was cut short. */
  readonly headers: Record<string, string>;
  readonly body: AsyncIterable<Uint8Array>;
}

/** Streams a response. A failure before the first piece throws, and a later one cuts it short. */
export async function sendDownload(
  c: Context<Env>,
  services: Services,
  { status, headers, body }: Download,
): Promise<Response> {
  const pieces = body[Symbol.asyncIterator]();
  const first = await pieces.next();
  try {
    const response = c.env.outgoing.writeHead(status, headers);
    if (!first.done) response.write(first.value);
    await pipeline({ [Symbol.asyncIterator]: () => pieces }, response);
  } catch (error) {
    if (codeOf(error) !== "ERR_STREAM_PREMATURE_CLOSE") report(services, error, c.req.param("id"));
    // Closes the file, if the client left before the pipeline began.
    await pieces.return?.();
  }
  return RESPONSE_ALREADY_SENT;
}
