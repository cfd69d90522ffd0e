/** What a client does about damaged bytes and dead connections. */
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { sha256 } from "../../../server/sha256.js";
import { sqliteBackEnd } from "../../../server/testing/back-ends.js";
import { FaultyNetwork } from "../../../server/testing/faulty-network.js";
import { temporaryFolder, TestRelay } from "../../../server/testing/test-relay.js";
import { noise } from "../../../server/testing/test-workspace.js";
import { defaultNetwork, memoryStorage, openWorkspace } from "../../client/index.js";
import { folderStorage } from "../../client/node.js";
import { Doc, ROOT } from "../../crdt/index.js";
import { parseLink } from "../../protocol/link.js";
import { PART_BYTES } from "../../protocol/parts.js";

const BYTES = noise(3 * PART_BYTES);
const HASH = sha256(BYTES);

async function open(link, options?) {
  const workspace = await openWorkspace(link, { backoffScale: 0.02, ...options });
  onTestFinished(() => workspace.close());
  return workspace;
}

const hashAt = async (workspace, path) =>
  sha256(Buffer.from(await (await workspace.readFile(path)).arrayBuffer()));

/** A workspace with `/report.bin`, which a client with `storage` has added and then left. */
async function withFile(storage?) {
  const relay = await TestRelay.start();
  const link = await relay.newLink();
  const writer = await open(link, { storage });
  await writer.writeFile("/report.bin", BYTES);
  await writer.saved();
  await writer.close();
  const { workspace: id } = parseLink(link);
  return { relay, link, id, damage: () => sqliteBackEnd(relay.folder).damage(id, HASH, "altered") };
}

describe("a damaged file", () => {
  test("is named and never cached, and heals when a device that has it connects", async () => {
    const holder = memoryStorage();
    const { link, id, damage } = await withFile(holder);
    await damage();
    const storage = memoryStorage();
    const reader = await open(link, { storage });
    await expect(reader.readFile("/report.bin")).rejects.toThrow(/“report.bin” is damaged/);
    expect(await storage(id).listFiles()).toEqual([]);

    await open(link, { storage: holder });
    await expect.poll(() => reader.session.files.availability(HASH)).toBe("on-relay");
    expect(await hashAt(reader, "/report.bin")).toBe(HASH);
  });

  test("that nobody has read heals when it is added again", async () => {
    const { link, damage } = await withFile();
    await damage();
    const workspace = await open(link);
    await workspace.writeFile("/report.bin", BYTES);
    await workspace.saved();
    expect(await hashAt(await open(link), "/report.bin")).toBe(HASH);
  });

  test("is erased from the relay when it is deleted for good", async () => {
    const { relay, link, id, damage } = await withFile();
    await damage();
    const workspace = await open(link);
    await expect(workspace.readFile("/report.bin")).rejects.toThrow(/is damaged/);
    expect((await relay.store.damagedFiles(id)).size).toBe(1);
    workspace.remove("/report.bin", { forGood: true });
    await expect.poll(() => existsSync(join(relay.folder, "files", id, HASH))).toBe(false);
    expect((await relay.store.damagedFiles(id)).size).toBe(0);
  });

  test("is noticed by the client where the relay does not notice", async () => {
    const { link } = await withFile();
    const fetch = (url, init) =>
      url.endsWith(HASH) ? Promise.resolve(new Response("other")) : defaultNetwork.fetch(url, init);
    const reader = await open(link, { network: { ...defaultNetwork, fetch } });
    await expect(reader.readFile("/report.bin")).rejects.toThrow(/is damaged/);
  });

  test("in a device's own cache is fetched again", async () => {
    const folder = temporaryFolder();
    const { link, id } = await withFile(folderStorage(folder));
    writeFileSync(join(folder, id, "files", HASH), "rot");
    expect(await hashAt(await open(link, { storage: folderStorage(folder) }), "/report.bin")).toBe(
      HASH,
    );
  });
});

test("bytes that a device has lost are called lost, until they are added again", async () => {
  const folder = temporaryFolder();
  const options = { storage: folderStorage(folder) };
  const { relay, link, id } = await withFile(options.storage);
  await relay.stop();
  const offline = await open(link, options);
  await offline.writeFile("/new.txt", "new");
  await offline.close();
  rmSync(join(folder, id, "files", sha256("new")));

  await relay.start();
  const next = await open(link, options);
  expect(next.status.lostFiles).toEqual([sha256("new")]);
  await expect(next.readFile("/new.txt")).rejects.toThrow(/“new.txt” was lost/);
  await (await open(link)).writeFile("/new.txt", "new");
  await expect.poll(() => next.status.lostFiles).toEqual([]);
});

describe("when every connection dies silently", () => {
  /** The relay's heartbeat is too slow to help, so only the request's own silence can tell. */
  async function start(method) {
    const { relay, link } = await withFile();
    await relay.stop();
    await relay.start({ heartbeatMs: 1e6 });
    const network = await FaultyNetwork.to(relay.url);
    onTestFinished(() => network.close());
    const workspace = await open(network.route(link), { stallMs: 500 });
    const target = method === "put" ? relay.store.scratch : relay.store;
    const original = target[method].bind(target);
    const spy = vi.spyOn(target, method).mockImplementationOnce((...args) => {
      network.killSilently();
      return original(...args);
    });
    return { relay, workspace, spy };
  }

  test("an upload goes on", async () => {
    const { relay, workspace, spy } = await start("put");
    await workspace.writeFile("/new.bin", noise(2 * PART_BYTES + 1));
    await expect.poll(() => workspace.status.unsentFiles).toBe(0);
    expect(spy).toHaveBeenCalled();
    expect(await relay.store.listWorkspaces()).toMatchObject([{ storage: 5 * PART_BYTES + 1 }]);
  });

  test("a download goes on", async () => {
    const { workspace, spy } = await start("readFile");
    expect([await hashAt(workspace, "/report.bin"), spy.mock.calls.length > 1]).toEqual([
      HASH,
      true,
    ]);
  });
});

test("a merge that is refused as too large leaves no trace", async () => {
  const relay = await TestRelay.start({ limits: { maxHistory: 20_000 } });
  const workspace = await open(await relay.newLink());
  const other = Doc.load(workspace.doc.save());
  for (let n = 0; n < 30; n++) other.change((tx) => tx.put(ROOT, "k", "x".repeat(1000)));
  await workspace.saved();
  expect(() => workspace.session.merge(other)).toThrow(/limit/);
  workspace.doc.change((tx) => tx.put(ROOT, "k", "y".repeat(10_000)));
  await workspace.saved();
  expect(workspace.doc.version()).not.toHaveProperty(other.actor);
});
