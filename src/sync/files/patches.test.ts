/** A small change to a large file, between real clients and a real relay. */
import { buffer } from "node:stream/consumers";
import { describe, expect, onTestFinished, test } from "vitest";
import { sha256 } from "../../../server/sha256.js";
import { FaultyNetwork } from "../../../server/testing/faulty-network.js";
import { sharedPostgres } from "../../../server/testing/shared-postgres.js";
import { openClient } from "../../../server/testing/test-relay.js";
import {
  BACK_ENDS,
  emptyBackEnd,
  noise,
  TestWorkspace,
} from "../../../server/testing/test-workspace.js";
import { defaultNetwork } from "../../client/index.js";
import { parseLink } from "../../protocol/link.js";
import { PART_BYTES } from "../../protocol/parts.js";
import { encodePatch } from "../../protocol/patch.js";

const postgres = sharedPostgres();
const OLD = noise(4 * PART_BYTES);
const BASE = sha256(OLD);
const LITTLE = OLD.length / 10;

const spliced = (at, removed, added) =>
  Buffer.concat([OLD.subarray(0, at), added, OLD.subarray(at + removed)]);
const NEW = spliced(2_000_000, 1000, noise(1000));

/** A relay that has `OLD`, and a client. `intercept` may answer a request in the relay's place. */
async function start(kind = "SQLite", { intercept, limits } = {}) {
  const backEnd = await emptyBackEnd(kind, postgres);
  const workspace = await TestWorkspace.start(backEnd, { limits });
  await workspace.upload(OLD);
  const wire = await FaultyNetwork.to(workspace.relay.url);
  onTestFinished(() => wire.close());
  const fetch = async (url, init) =>
    (await intercept?.(url, init)) ?? defaultNetwork.fetch(url, init);
  const { files, api } = await openClient(wire.route(workspace.link), {
    network: { ...defaultNetwork, fetch },
  });

  /** Returns the bytes that went over the wire, both ways. */
  async function counting(transfer) {
    const before = wire.bytesUp + wire.bytesDown;
    await transfer();
    return wire.bytesUp + wire.bytesDown - before;
  }
  const trySend = (bytes, hash = sha256(bytes)) =>
    files.sendThenAdd([{ hash, blob: new Blob([bytes]), base: BASE }], (refused) =>
      refused.get(hash),
    );
  const send = (bytes) =>
    counting(async () => {
      expect(await trySend(bytes)).toBeUndefined();
      const stored = await workspace.call("GET", sha256(bytes));
      expect(sha256(await buffer(stored.body))).toBe(sha256(bytes));
    });
  const receive = (bytes, base = new Blob([OLD])) =>
    counting(async () => {
      const wanted = { hash: sha256(bytes), size: bytes.length, base };
      const { value } = await files.readMany([wanted])[Symbol.asyncIterator]().next();
      if (value[1] instanceof Error) throw value[1];
      expect(sha256(value[1])).toBe(wanted.hash);
    });
  return { backEnd, workspace, api, counting, trySend, send, receive };
}

const erase = async ({ relay: { store }, id }) =>
  expect(await store.deleteFile(id, BASE, (await store.getWorkspace(id)).head)).toBe(true);

describe.each(BACK_ENDS)("on %s", (kind) => {
  test("an overwrite, an insertion, an append and a cut each cost little, up and down", async () => {
    const { send, receive } = await start(kind);
    const line = Buffer.from("A line.\n");
    for (const bytes of [
      NEW,
      spliced(0, 0, line),
      spliced(OLD.length, 0, line),
      spliced(9, 2e6, line),
    ]) {
      expect(await send(bytes)).toBeLessThan(LITTLE);
      expect(await receive(bytes)).toBeLessThan(LITTLE);
    }
  });

  test("a large patch goes in parts, and goes on where it broke off", async () => {
    let hasFailed = false;
    const intercept = (url) => {
      if (hasFailed || !url.endsWith("/parts/1")) return;
      hasFailed = true;
      throw new TypeError("fetch failed");
    };
    const { workspace, send } = await start(kind, { intercept });
    const added = noise(2.5 * PART_BYTES);
    expect(await send(spliced(1e6, 0, added))).toBeLessThan(added.length + LITTLE);
    expect(hasFailed).toBe(true);
    expect((await workspace.relay.store.scratch.list(workspace.id)).size).toBe(0);
  });

  test.each([
    ["erased", "/from/"],
    ["damaged", "/blocks"],
    ["damaged", "/from/"],
  ])("the file is sent whole if its base is %s just before %s", async (fate, route) => {
    let isDone = false;
    const intercept = async (url) => {
      if (isDone || !url.includes(route)) return;
      isDone = true;
      await (fate === "erased" ? erase(workspace) : backEnd.damage(workspace.id, BASE, "altered"));
    };
    const { backEnd, workspace, send } = await start(kind, { intercept });
    expect(await send(NEW)).toBeGreaterThan(NEW.length);
    expect(isDone).toBe(true);
  });

  test("a new version that is damaged on the relay is called so", async () => {
    const { backEnd, workspace, receive } = await start(kind);
    await backEnd.damage(workspace.id, await workspace.upload(NEW), "altered");
    await expect(receive(NEW)).rejects.toThrow(/is damaged/);
  });
});

test.each([
  ["an old relay", () => Response.json({ code: "not-found", message: "" }, { status: 404 })],
  ["a busy relay", () => Response.json({ code: "too-fast", message: "" }, { status: 429 })],
  ["a newer format", () => new Response(Uint8Array.of(2))],
  ["a proxy that always fails", () => new Response("", { status: 504 })],
])("with no list of blocks from %s, the file goes whole both ways", async (_, answer) => {
  const intercept = (url) => (url.endsWith("/blocks") ? answer() : undefined);
  const { send, receive } = await start("SQLite", { intercept });
  expect(await send(NEW)).toBeGreaterThan(NEW.length);
  expect(await receive(NEW)).toBeGreaterThan(NEW.length);
});

test("a file that shares nothing with its base goes whole both ways", async () => {
  const { send, receive } = await start();
  const other = noise(2 * PART_BYTES);
  expect(await send(other)).toBeLessThan(other.length + LITTLE);
  expect(await receive(other)).toBeLessThan(other.length + LITTLE);
});

test("a file that has changed since it was hashed is refused before it is sent", async () => {
  const { counting, trySend } = await start();
  const attempt = async () =>
    expect(await trySend(NEW, sha256("before"))).toMatchObject({ code: "bad-request" });
  expect(await counting(attempt)).toBeLessThan(LITTLE);
});

test.each([
  ["changes", (start, end) => new Blob([Buffer.alloc(end - start)])],
  ["goes", () => ({ arrayBuffer: () => Promise.reject(new Error("ENOENT")) })],
])("if the local base %s during a download, the rest is fetched", async (_, later) => {
  let isFetching = false;
  const intercept = (_, { headers }) => void (isFetching ||= "range" in headers);
  const { workspace, receive } = await start("SQLite", { intercept });
  await workspace.upload(NEW);
  const slice = (start, end) =>
    isFetching ? later(start, end) : new Blob([OLD.subarray(start, end)]);
  const cost = await receive(NEW, { size: OLD.length, slice });
  expect([cost > PART_BYTES, cost < NEW.length]).toEqual([true, true]);
});

describe("the relay", () => {
  const HALF = OLD.subarray(0, OLD.length / 2);
  const PATCH = Buffer.concat(
    encodePatch([{ type: "copy", start: 0, end: HALF.length }], () => Buffer.of()),
  );
  const put = async (workspace, { hash = sha256(HALF), size = HALF.length, body = PATCH } = {}) =>
    (await workspace.call("PUT", `${hash}/from/${BASE}?size=${size}`, body)).status;
  const list = async (workspace) => {
    const response = await workspace.call("GET", `${BASE}/blocks`);
    await response.arrayBuffer();
    return response.status;
  };

  test("lists blocks for a viewer, and takes a patch only from an editor", async () => {
    const { workspace, api } = await start();
    const viewer = new TestWorkspace(workspace.relay, (await api.links()).view);
    const stranger = new TestWorkspace(
      workspace.relay,
      workspace.link.replace(/#.*/, `#${parseLink(await workspace.relay.newLink()).key}`),
    );
    expect([await list(stranger), await put(stranger)]).toEqual([401, 401]);
    expect([await list(viewer), await put(viewer)]).toEqual([200, 403]);
    expect(await put(workspace)).toBe(204);
  });

  test("finds no base in another workspace", async () => {
    const { relay } = (await start()).workspace;
    const other = new TestWorkspace(relay, await relay.newLink());
    expect([await list(other), await put(other)]).toEqual([404, 404]);
  });

  test("holds the file that a patch makes to its limits and its hash", async () => {
    const limits = { maxFile: OLD.length, maxStorage: OLD.length + HALF.length };
    const { workspace } = await start("SQLite", { limits });
    expect(await put(workspace, { size: OLD.length + 1 })).toBe(413);
    expect(await put(workspace, { size: HALF.length + 1 })).toBe(507);
    expect(await put(workspace, { size: 10 })).toBe(400);
    expect(await put(workspace, { size: "" })).toBe(400);
    expect(await put(workspace, { hash: sha256("other") })).toBe(400);
    expect(await workspace.relay.store.listWorkspaces()).toMatchObject([{ storage: OLD.length }]);
  });

  test("makes only so many bytes of patches at once", async () => {
    const { workspace } = await start("SQLite", { limits: { maxFile: 2 ** 36 } });
    expect([await put(workspace, { size: 2 ** 36 }), await put(workspace)]).toEqual([400, 429]);
  });
});
