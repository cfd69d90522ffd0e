/** Many clients join a large workspace at once, on a relay that has only just started. */
import { ROOT } from "../../src/crdt/index.js";
import { connect, createWorkspace } from "../../src/client/index.js";
import { table } from "../report/markdown.js";
import { median } from "../report/sampling.js";
import { formatBytes, formatCount, formatMs } from "../report/units.js";
import { regraft } from "./regraft-protocol.js";
import { BACK_ENDS, type BackEnd, type Servers, usageOf } from "./servers.js";

const CLIENTS = 100;
const FOLDERS = 1000;
/** Each is made by a change of its own. */
const ITEMS = 100_000;

export async function measureCrowd(servers: Servers): Promise<string> {
  const rows = [];
  for (const backEnd of BACK_ENDS) rows.push([backEnd, ...(await measure(servers, backEnd))]);
  const head = [
    "Store",
    "Median client",
    "Last client",
    "Relay's memory before",
    "Its peak",
    "One real client, alone",
  ];
  const size = formatCount(ITEMS);
  return `${CLIENTS} clients, ${size} items and ${size} changes.\n\n${table(head, rows)}`;
}

async function measure(servers: Servers, backEnd: BackEnd): Promise<string[]> {
  const start = await servers.regraft(backEnd);
  const first = await start();
  const filled = await fill(await createWorkspace(first.url));
  await first.stop();

  const relay = await start();
  const link = filled.replace(first.url, relay.url);
  const { rss } = await usageOf(relay);
  const times = await Promise.all(Array.from({ length: CLIENTS }, () => timeDownload(link)));
  const { peakRss } = await usageOf(relay);
  const alone = await timeOpening(link);
  await relay.stop();
  return [
    formatMs(median(times)),
    formatMs(Math.max(...times)),
    formatBytes(rss),
    formatBytes(peakRss),
    formatMs(alone),
  ];
}

async function fill(link: string): Promise<string> {
  const session = await connect(link, { author: { author: "A. N. Editor" } });
  const { doc } = session;
  const folders = Array.from({ length: FOLDERS }, (_, n) =>
    doc.change((tx) => {
      const folder = tx.put(ROOT, String(n), { kind: "folder", name: `Folder ${n}` });
      return tx.put(folder, "children", []);
    }),
  );
  for (let n = FOLDERS; n < ITEMS; n++) {
    doc.change((tx) => tx.insert(folders[n % FOLDERS], 0, { kind: "file", name: `File ${n}.txt` }));
  }
  await session.saved();
  session.close();
  return link;
}

async function timeDownload(link: string): Promise<number> {
  const start = performance.now();
  let changes = 0;
  const socket = await regraft.join(link, (message) => ([[, changes]] = regraft.reach(message)));
  socket.close();
  if (changes !== ITEMS) throw new Error(`A client got ${changes} changes.`);
  return performance.now() - start;
}

async function timeOpening(link: string): Promise<number> {
  const start = performance.now();
  const session = await connect(link);
  const ms = performance.now() - start;
  session.close();
  const items = JSON.stringify(session.doc.toJSON()).split('"kind"').length - 1;
  if (items !== ITEMS) throw new Error(`The document has ${items} items.`);
  return ms;
}
