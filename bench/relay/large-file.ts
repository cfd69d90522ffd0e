/** What a 1 GiB file does to the relay's memory, on its way in and out. */
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { type IncomingMessage, request } from "node:http";
import { pipeline } from "node:stream/promises";
import { createWorkspace } from "../../src/client/index.js";
import { parseLink } from "../../src/protocol/link.js";
import { table } from "../report/markdown.js";
import { formatBytes, formatMs } from "../report/units.js";
import { BACK_ENDS, type BackEnd, type Servers, usageOf } from "./servers.js";

const SIZE = 2 ** 30;

const block = randomBytes(2 ** 20);
const blocks = Array<Buffer>(SIZE / block.length).fill(block);

export async function measureLargeFile(servers: Servers): Promise<string> {
  const hash = await hashOf(blocks);
  const rows = [];
  for (const backEnd of BACK_ENDS) rows.push([backEnd, ...(await measure(servers, backEnd, hash))]);
  return table(["Store", "Upload", "Download", "Relay's memory before", "Peak rise"], rows);
}

async function measure(servers: Servers, backEnd: BackEnd, hash: string): Promise<string[]> {
  const relay = await (await servers.regraft(backEnd))();
  const { origin, workspace, key } = parseLink(await createWorkspace(relay.url));
  const url = `${origin}/api/workspaces/${workspace}/files/${hash}`;
  const authorization = `Bearer ${key}`;
  const { rss } = await usageOf(relay);

  const start = performance.now();
  const upload = request(url, {
    method: "PUT",
    headers: { authorization, "content-length": SIZE },
  });
  const [stored] = await Promise.all([responseTo(upload), pipeline(blocks, upload)]);
  if (stored.resume().statusCode !== 204) throw new Error("The upload was refused.");
  const uploaded = performance.now();
  const download = await responseTo(request(url, { headers: { authorization } }).end());
  if ((await hashOf(download)) !== hash) throw new Error("The download is not the file.");
  const times = [uploaded - start, performance.now() - uploaded];

  const rise = (await usageOf(relay)).peakRss - rss;
  await relay.stop();
  return [...times.map(formatMs), formatBytes(rss), formatBytes(rise)];
}

async function responseTo(sent: NodeJS.EventEmitter): Promise<IncomingMessage> {
  const [response] = (await once(sent, "response")) as [IncomingMessage];
  return response;
}

async function hashOf(pieces: Iterable<Buffer> | AsyncIterable<Buffer>): Promise<string> {
  const hasher = createHash("sha256");
  for await (const piece of pieces) hasher.update(piece);
  return hasher.digest("hex");
}
