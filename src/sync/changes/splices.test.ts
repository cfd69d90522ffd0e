/** Stand-ins play the old client and relay here. `npm run check:old` runs the real ones. */
import { request } from "node:http";
import { text } from "node:stream/consumers";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Peer } from "../../../server/socket/peer.js";
import { Rooms } from "../../../server/socket/rooms.js";
import { FaultyNetwork } from "../../../server/testing/faulty-network.js";
import { RawClient } from "../../../server/testing/raw-client.js";
import { DEFAULT_LIMITS } from "../../../server/limits.js";
import { openClient, TestRelay } from "../../../server/testing/test-relay.js";
import { Doc, ROOT, UndoManager } from "../../crdt/index.js";
import { Random } from "../../crdt/testing/random.js";
import { hashBlob } from "../../client/index.js";
import { GuardedDoc } from "./guarded-doc.js";
import { parseLink } from "../../protocol/link.js";

const put = ({ doc }, key, value) => doc.change((tx) => tx.put(ROOT, key, value));
const type = ({ doc }, start, text) => doc.change((tx) => tx.splice(ROOT, "k", start, 0, text));
const UPGRADE = { code: "wrong-protocol", message: expect.stringMatching(/upgrade/i) };

describe("a client that reads only batch format 1", () => {
  /** The relay's heartbeat is in the test's hands. */
  async function start() {
    vi.useFakeTimers({ toFake: ["setInterval"] });
    const relay = await TestRelay.start({ heartbeatMs: 60_000 });
    onTestFinished(() => void vi.useRealTimers());
    const link = await relay.newLink();
    const writer = await openClient(link);
    put(writer, "k", "pack");
    await writer.saved();

    let beats = 0;
    /** Resolves when `old` has heard all that these beats made the relay say. */
    const beat = async (old, count) => {
      for (; count > 0; count--) {
        vi.advanceTimersByTime(60_000);
        // Both say something, or the relay would give them up.
        writer.presence.set(`beat ${++beats}`);
        old.send({ type: "ask-files", hashes: [] });
        while ((await old.next("presence")).state !== `beat ${beats}`);
        while ((await old.next("files")).stored.length > 0);
      }
    };
    return { link, writer, beat };
  }
  const heard = (old, type) => old.messages.filter((message) => message.type === type);

  test("is turned away before `caught-up` if it comes with nothing", async () => {
    const { link, writer } = await start();
    type(writer, 4, "ing");
    await writer.saved();
    const old = await RawClient.greet(link);
    expect(await old.next("goodbye")).toMatchObject(UPGRADE);
    expect([...heard(old, "changes"), ...heard(old, "caught-up")]).toEqual([]);
  });

  test("is fed until the first splice, gets nothing after it, and is then told once", async () => {
    const { link, writer, beat } = await start();
    const old = await RawClient.join(link);
    await beat(old, 3);
    put(writer, "before", 1);
    await writer.saved();
    type(writer, 4, "ing");
    await writer.saved();
    put(writer, "after", 1);
    await writer.saved();
    await beat(old, 1);
    expect(heard(old, "not-saved")).toEqual([]);
    await beat(old, 4);
    expect(heard(old, "not-saved")).toMatchObject([UPGRADE]);
    expect(heard(old, "changes").at(-1).upTo).toEqual([[writer.doc.actor, 2]]);
  });

  test("is not told until its changes and a slow upload are in", async () => {
    const { link, writer, beat } = await start();
    const doc = Doc.load(writer.doc.save());
    put({ doc }, "offline", 1);
    type(writer, 4, "ing");
    await writer.saved();

    const old = await RawClient.join(link, Object.entries(doc.version()));
    await beat(old, 3);
    old.send({ type: "changes" }, doc.save());
    await old.next("saved");

    const { origin, workspace, key } = parseLink(link);
    const { hash } = await hashBlob(new Blob(["slow"]));
    const upload = request(`${origin}/api/workspaces/${workspace}/files/${hash}`, {
      method: "PUT",
      headers: { authorization: `Bearer ${key}`, "content-length": 4 },
    });
    const answered = new Promise((resolve) => upload.on("response", resolve));
    const noteUpload = vi.spyOn(Rooms.prototype, "noteUpload");
    onTestFinished(() => noteUpload.mockRestore());
    for (const [at, letter] of [..."slow"].entries()) {
      upload.write(letter);
      await expect.poll(() => noteUpload.mock.calls.length).toBeGreaterThan(at);
      await beat(old, 1);
    }
    expect(await text(await answered)).toBe("");
    expect(heard(old, "not-saved")).toEqual([]);

    await beat(old, 3);
    expect(heard(old, "not-saved")).toMatchObject([UPGRADE]);
    expect(heard(old, "changes")).toEqual([]);
    expect(writer.doc.toJSON()).toEqual({ k: "packing", offline: 1 });
    expect(await (await writer.files.read(hash)).text()).toBe("slow");
  });
});

describe("a relay that reads only batch format 1", () => {
  /** Relays greet as old ones do, until the function that this returns is called. */
  function greetAsOld() {
    const { send } = Peer.prototype;
    const spy = vi.spyOn(Peer.prototype, "send").mockImplementation(function (message) {
      send.call(this, { ...message, batchFormat: undefined });
    });
    onTestFinished(() => spy.mockRestore());
    return () => spy.mockRestore();
  }

  test("is sent no splice: an edit, an undo or an archive with one is refused beforehand", async () => {
    const relay = await TestRelay.start();
    const session = await openClient(await relay.newLink());
    const undo = new UndoManager(session.doc);
    put(session, "k", "pack");
    type(session, 4, "ing");
    await session.saved();
    expect(session.status.maySplice).toBe(true);

    const upgrade = greetAsOld();
    await relay.stop();
    await relay.start();
    await expect.poll(() => session.status.maySplice).toBe(false);
    const version = session.doc.version();
    expect(() => type(session, 0, "un")).toThrow(/too old/);
    expect(() => undo.undo()).toThrow(/too old/);
    expect(() => session.terms.admitBatch(session.doc.save())).toThrow(/too old/);
    expect(session.doc.version()).toEqual(version);

    upgrade();
    await relay.stop();
    await relay.start();
    await expect.poll(() => session.status.maySplice).toBe(true);
    undo.undo();
    expect(session.doc.toJSON()).toEqual({ k: "pack" });
  });

  test("gets all that does not depend on an offline splice, and the rest after its upgrade", async () => {
    const relay = await TestRelay.start();
    const link = await relay.newLink();
    const network = await FaultyNetwork.to(relay.url);
    onTestFinished(() => network.close());
    const session = await openClient(network.route(link));
    network.cut();
    put(session, "k", "pack");
    const otherTab = Doc.load(session.doc.save());
    type(session, 4, "ing");
    put(session, "later", 1);
    put({ doc: otherTab }, "concurrent", 1);
    session.doc.apply(otherTab.save());

    const upgrade = greetAsOld();
    network.heal();
    await expect(session.saved()).rejects.toMatchObject(UPGRADE);
    await expect.poll(() => session.status.unsentChanges).toBe(2);
    put(session, "latest", 1);
    const other = await openClient(link);
    put(other, "other", 1);
    await expect.poll(() => session.doc.value(ROOT, "other")).toBe(1);
    expect(other.doc.toJSON()).toEqual({ k: "pack", concurrent: 1, other: 1 });
    expect(session.status).toMatchObject({ connection: { type: "online" }, refusal: UPGRADE });

    upgrade();
    session.reconnect();
    await expect.poll(() => other.doc.toJSON()).toEqual(session.doc.toJSON());
    expect(other.doc.toJSON()).toMatchObject({ k: "packing", later: 1, latest: 1 });
    await expect.poll(() => session.status).toMatchObject({ safety: "saved", refusal: undefined });
  });
});

describe("the size of a splice", () => {
  /** A string of `length` letters, each typed at a random place by one of `writers`. */
  function scattered(length, writers) {
    const random = new Random(1);
    let doc = new Doc();
    put({ doc }, "k", "");
    for (let n = 0; n < length; n++) {
      if (n % (length / writers) === 0)
        doc = Doc.load(doc.save(), { actor: `${n}`.padEnd(200, "é") });
      type({ doc }, random.below(n + 1), "x");
    }
    return doc.save();
  }

  test.each([1, 40])("is exact when %i have typed what it deletes", (writers) => {
    const check = vi.fn();
    const doc = new GuardedDoc({ check, checkSplice() {}, metadata: () => ({}) });
    doc.apply(scattered(2000, writers));
    const before = doc.version();
    doc.change((tx) => tx.splice(ROOT, "k", 0, 2000, "y"));
    const { length } = doc.changesSince(before);
    expect(length).toBeGreaterThan(4000);
    expect(check.mock.calls[0][0]).toBe(length);
  });

  test("refuses a scattered delete that is over the limit, and not a longer one in one piece", async () => {
    const relay = await TestRelay.start({ limits: { ...DEFAULT_LIMITS, maxMessage: 4000 } });
    const session = await openClient(await relay.newLink());
    session.doc.apply(scattered(2000, 1));
    expect(() => session.doc.change((tx) => tx.splice(ROOT, "k", 0, 2000, ""))).toThrow(/larger/);
    for (const start of [2000, 5000]) type(session, start, "y".repeat(3000));
    session.doc.change((tx) => tx.splice(ROOT, "k", 2000, 6000, ""));
    await session.saved();
    expect(session.doc.value(ROOT, "k")).toBe("x".repeat(2000));
  });
});
