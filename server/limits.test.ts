import { describe, expect, onTestFinished, test } from "vitest";
import { Doc, ROOT } from "../src/crdt/index.js";
import { connect, hashBlob } from "../src/client/index.js";
import { FaultyNetwork } from "./testing/faulty-network.js";
import { RawClient } from "./testing/raw-client.js";
import { openClient, TestRelay } from "./testing/test-relay.js";

const put = (doc, key, value) => doc.change((tx) => tx.put(ROOT, key, value));
const file = (size, fill = "x") => hashBlob(new Blob([fill.repeat(size)]));
const never = new AbortController().signal;

async function limited(limits) {
  const relay = await TestRelay.start({ limits });
  const link = await relay.newLink();
  return { relay, link, session: await openClient(link) };
}

function batchOf(...values) {
  const doc = new Doc();
  for (const value of values) put(doc, "k", value);
  return doc.save();
}

describe("an edit that the relay would refuse", () => {
  test.each([
    [{ maxMessage: 10_000 }, /larger than the 9.8 KiB/],
    [{ maxHistory: 10_000 }, /history has reached/],
  ])("is never made, and holds up nothing: %j", async (limits, message) => {
    const { link, session } = await limited(limits);
    expect(() => put(session.doc, "large", ["é".repeat(6000)])).toThrow(message);
    put(session.doc, "small", 1);
    await session.saved();
    expect((await openClient(link)).doc.toJSON()).toEqual({ small: 1 });
  });

  test.each([
    [{ maxMessage: 10_000 }, "too-large"],
    [{ maxHistory: 10_000 }, "full"],
  ])(
    "and comes all the same is refused with its reason, while reading goes on: %j",
    async (limits, code) => {
      const { link, session } = await limited(limits);
      session.doc.apply(batchOf("x".repeat(20_000)));
      await expect(session.saved()).rejects.toMatchObject({ code });
      const other = await openClient(link);
      put(other.doc, "other", 1);
      await expect.poll(() => session.doc.value(ROOT, "other")).toBe(1);
      expect(session.status).toMatchObject({ unsentChanges: 1, refusal: { code } });
    },
  );
});

test("files past a limit are refused before they are added, and by the relay itself", async () => {
  const { session } = await limited({ maxFile: 1000, maxStorage: 1500 });
  const edit = () => put(session.doc, "k", 1);
  const [large, first, second] = [await file(1001), await file(1000), await file(1000, "y")];
  await expect(session.files.add([large], edit)).rejects.toThrow(/up to 1000 bytes/);
  await expect(session.files.add([first, second], edit)).rejects.toThrow(/no room/);
  expect(session.doc.toJSON()).toEqual({});

  const upload = ({ hash, blob }) => session.api.upload(hash, blob, never);
  await expect(upload(large)).rejects.toMatchObject({ code: "too-large" });
  const together = await Promise.allSettled([upload(first), upload(second)]);
  expect(together.map((result) => result.reason?.code).sort()).toEqual(["full", undefined]);
});

test("a socket that floods is closed, and its neighbours go on", async () => {
  const { link, session } = await limited({ maxRate: 10 });
  const raw = await RawClient.join(link);
  for (let n = 0; n < 1000; n++) raw.send({ type: "heartbeat" });
  expect(await raw.next("goodbye")).toMatchObject({ code: "too-fast" });
  for (let n = 0; n < 1000; n++) put(session.doc, "k", n);
  await session.saved();
  expect(session.status.connection.type).toBe("online");
});

test("requests and new workspaces have rates too", async () => {
  const { relay, session } = await limited({ maxRate: 2, maxCreations: 2 });
  const neighbour = await openClient(await relay.newLink());
  await expect(relay.newLink()).rejects.toMatchObject({ code: "too-fast" });
  const results = await Promise.allSettled(Array.from({ length: 100 }, () => session.api.links()));
  expect(results.map((result) => result.reason?.code)).toContain("too-fast");
  await expect(neighbour.api.links()).resolves.toHaveProperty("view");
});

test("connections are limited for a workspace and for the relay", async () => {
  const { relay, link } = await limited({ maxWorkspaceConnections: 1, maxConnections: 3 });
  await openClient(await relay.newLink());
  await expect(connect(link)).rejects.toThrow(/limit of 1 connections/);
  await expect.poll(async () => openClient(await relay.newLink()).then(() => true)).toBe(true);
  await expect(connect(await relay.newLink())).rejects.toThrow(/limit of 3 connections/);
});

test("a client that is turned away as one too many gives up, until it is told to try again", async () => {
  const relay = await TestRelay.start({ limits: { maxWorkspaceConnections: 1 } });
  const link = await relay.newLink();
  const network = await FaultyNetwork.to(relay.url);
  onTestFinished(() => network.close());
  const session = await openClient(network.route(link));
  network.cut();
  let rival;
  await expect.poll(async () => (rival = await openClient(link))).toBeTruthy();
  network.heal();
  await expect.poll(() => session.status.refusal?.code).toBe("too-many-connections");
  rival.close();
  session.reconnect();
  await expect.poll(() => session.status.connection.type).toBe("online");
});

describe("what is not the protocol is refused, and the relay goes on", () => {
  const text = (value) => Buffer.from(`\x01${value}`);
  test.each([
    ["an empty frame", Buffer.alloc(0), 4400],
    ["a text frame", "hello", 4400],
    ["a header that is not JSON", text("{\n"), 4400],
    ["an unknown type", text('{"type":"x"}\n'), 4400],
    ["a path as a hash", text('{"type":"ask-files","hashes":["../x"]}\n'), 4400],
    ["a frame over the limit", Buffer.alloc(100_000), 1009],
  ])("%s", async (_, frame, code) => {
    const { link, session } = await limited({});
    const raw = await RawClient.join(link);
    raw.socket.send(frame);
    expect(await raw.closed).toBe(code);
    put(session.doc, "k", 1);
    await session.saved();
  });

  test("another version of the protocol", async () => {
    const raw = await RawClient.open((await TestRelay.start()).url);
    raw.send({ type: "hello", protocol: 2, workspace: "", key: "" });
    expect(await raw.next("goodbye")).toMatchObject({ code: "wrong-protocol" });
  });

  test.each([
    ["a damaged batch", () => batchOf(1).with(8, 0), /checksum/],
    [
      "changes that share a long string",
      () => batchOf(...Array(500).fill("x".repeat(1e5))),
      /cut into/,
    ],
  ])("%s", async (_, batch, message) => {
    const { link } = await limited({});
    const raw = await RawClient.join(link);
    raw.send({ type: "changes" }, batch());
    expect((await raw.next("not-saved")).message).toMatch(message);
    expect((await openClient(link)).doc.version()).toEqual({});
  });

  test("a change whose dependency it lacks", async () => {
    const { link } = await limited({});
    const doc = Doc.load(batchOf(1));
    const before = doc.version();
    put(doc, "k", 2);
    const raw = await RawClient.join(link);
    raw.send({ type: "changes" }, doc.changesSince(before));
    expect(await raw.next("goodbye")).toMatchObject({ code: "out-of-step" });
  });
});
