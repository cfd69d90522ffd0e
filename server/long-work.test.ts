import { describe, expect, test, vi } from "vitest";
import { parseLink } from "../src/protocol/link.js";
import { PART_BYTES } from "../src/protocol/parts.js";
import { sharedPostgres } from "./testing/shared-postgres.js";
import { sha256 } from "./testing/store-samples.js";
import { TestRelay } from "./testing/test-relay.js";
import { BACK_ENDS, emptyBackEnd, noise, TestWorkspace } from "./testing/test-workspace.js";

const postgres = sharedPostgres();
const bytes = noise(2 * PART_BYTES + 5);
const hash = sha256(bytes);
const WORKING = { code: "unavailable", message: expect.any(String), working: true };

/** Makes the store's `putFile` stop after the last byte, as a slow flush does, until `release`. */
function holdUploads({ store }) {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  const putFile = store.putFile.bind(store);
  const calls = vi.spyOn(store, "putFile").mockImplementation((id, hash, content, max) => {
    async function* held() {
      yield* content;
      await released;
    }
    return putFile(id, hash, held(), max);
  });
  return { release, calls };
}

/** Repeats a request for as long as the relay says that it is working on it. */
async function outcomeOf(request) {
  for (;;) {
    const response = await request();
    if (response.status !== 503 || !(await response.json()).working) return response.status;
  }
}

const finish = (workspace, signal?) =>
  workspace.call("PUT", `${hash}?parts=2`, bytes.subarray(2 * PART_BYTES), signal);
const partsOf = async (workspace) =>
  (await (await workspace.call("GET", `${hash}/parts`)).json()).parts.sort();

async function sendParts(workspace) {
  for (const n of [0, 1]) {
    const part = bytes.subarray(n * PART_BYTES, (n + 1) * PART_BYTES);
    await outcomeOf(() => workspace.call("PUT", `${hash}/parts/${n}`, part));
  }
}

describe.each(BACK_ENDS)("on %s", (kind) => {
  const start = async () =>
    TestWorkspace.start(await emptyBackEnd(kind, postgres), { maxSilenceMs: 50 });

  test("joining parts survives a disconnect, and a repeat joins it", async () => {
    const workspace = await start();
    await sendParts(workspace);
    const { release, calls } = holdUploads(workspace.relay);
    const leaving = new AbortController();
    const first = finish(workspace, leaving.signal).catch(() => undefined);
    await expect.poll(() => calls).toHaveBeenCalled();
    leaving.abort();
    await first;
    expect(await (await finish(workspace)).json()).toEqual(WORKING);

    release();
    await expect.poll(() => workspace.relay.store.scratch.list(workspace.id)).toEqual(new Map());
    expect(await partsOf(workspace)).toEqual([0, 1]);
    expect(await outcomeOf(() => finish(workspace))).toBe(204);
    expect(calls).toHaveBeenCalledTimes(1);
  });

  test("a file that came in one request does not have to be sent again", async () => {
    const workspace = await start();
    const { release, calls } = holdUploads(workspace.relay);
    expect(await (await workspace.call("PUT", hash, bytes)).json()).toEqual(WORKING);
    expect(await partsOf(workspace)).toEqual([0, 1]);
    release();
    expect(await outcomeOf(() => finish(workspace))).toBe(204);
    expect(calls).toHaveBeenCalledTimes(1);
  });

  test("a repeat is not told that a file is stored which has been erased since", async () => {
    const workspace = await start();
    const { store } = workspace.relay;
    const { release } = holdUploads(workspace.relay);
    await workspace.call("PUT", hash, bytes);
    release();
    await expect.poll(async () => (await store.fileSizes(workspace.id, [hash])).size).toBe(1);
    await store.deleteFile(workspace.id, hash, 0);
    expect(await outcomeOf(() => finish(workspace))).toBe(409);
  });
});

test("later answers stay open while the work goes on, and are still JSON", async () => {
  const workspace = await TestWorkspace.start(await emptyBackEnd("SQLite", postgres), {
    maxSilenceMs: 20,
  });
  await sendParts(workspace);
  const { release } = holdUploads(workspace.relay);
  const bodies = [];
  for (let n = 0; n < 4; n++) bodies.push(await (await finish(workspace)).text());
  expect(bodies.map((body) => body.indexOf("{"))).toEqual([0, 0, 0, 5]);
  expect(JSON.parse(bodies[3])).toEqual(WORKING);
  release();
  expect(await outcomeOf(() => finish(workspace))).toBe(204);
});

test("a repeat that reaches another relay succeeds once the first has stored the file", async () => {
  const backEnd = await emptyBackEnd("PostgreSQL", postgres);
  const first = await TestWorkspace.start(backEnd);
  const second = new TestWorkspace(await TestRelay.start({ openStore: backEnd.open }), first.link);
  await sendParts(first);
  expect(await outcomeOf(() => finish(first))).toBe(204);
  expect(await partsOf(second)).toEqual([0, 1]);
  expect(await outcomeOf(() => finish(second))).toBe(204);
});

test("a slow deletion of a workspace is joined by the key that it has ended", async () => {
  const { relay, link, id } = await TestWorkspace.start(await emptyBackEnd("SQLite", postgres), {
    maxSilenceMs: 20,
  });
  const deleteWorkspace = relay.store.deleteWorkspace.bind(relay.store);
  let release;
  vi.spyOn(relay.store, "deleteWorkspace").mockImplementation(async () => {
    await deleteWorkspace(id);
    await new Promise((resolve) => (release = resolve));
  });
  const remove = (key = parseLink(link).key) =>
    fetch(`${relay.url}/api/workspaces/${id}`, {
      method: "DELETE",
      headers: { authorization: `Bearer ${key}` },
    });
  expect(await (await remove()).json()).toEqual(WORKING);
  await expect.poll(() => release).toBeDefined();
  expect(await outcomeOf(() => remove("wrong"))).toBe(401);
  release();
  expect(await outcomeOf(remove)).toBe(204);
});
