import { cpSync, rmSync } from "node:fs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { FaultyNetwork } from "../../server/testing/faulty-network.js";
import { RawClient } from "../../server/testing/raw-client.js";
import { openClient, temporaryFolder, TestRelay } from "../../server/testing/test-relay.js";
import { Doc, ROOT, writeBatch } from "../crdt/index.js";
import { connect, hashBlob } from "../client/index.js";

const put = (session, key, value) => session.doc.change((tx) => tx.put(ROOT, key, value));
const shows = (session, json) => expect.poll(() => session.doc.toJSON()).toEqual(json);
const isIn = (session, type) => expect.poll(() => session.status.connection.type).toBe(type);

async function behindNetwork(relay, link, options?) {
  const network = await FaultyNetwork.to(relay.url);
  onTestFinished(() => network.close());
  return { network, session: await openClient(network.route(link), options) };
}

async function addFile(session, text) {
  const file = await hashBlob(new Blob([text]));
  await session.files.add([file], () => put(session, text, file.hash));
  return file.hash;
}

describe("connect", () => {
  test("resolves caught up, and edits then travel by themselves, with their author", async () => {
    const link = await (await TestRelay.start()).newLink();
    const a = await openClient(link, { author: { author: "First", authorId: "1" } });
    put(a, "early", 1);
    await a.saved();
    const b = await openClient(link);
    expect(b.doc.toJSON()).toEqual({ early: 1 });
    expect([...b.doc.history()][0].metadata).toMatchObject({ author: "First", authorId: "1" });
    put(b, "late", 2);
    await shows(a, { early: 1, late: 2 });
  });

  test("rejects a bad link, a wrong key, an unknown workspace and an absent relay", async () => {
    const relay = await TestRelay.start();
    const link = await relay.newLink();
    await expect(connect("nonsense")).rejects.toThrow(/not a URL/);
    await expect(connect(link.split("#")[0])).rejects.toThrow(/after the #/);
    await expect(connect(`${link}x`)).rejects.toMatchObject({ code: "no-access" });
    await expect(connect(link.replace(/w\/\w+/, `w/${"0".repeat(20)}`))).rejects.toMatchObject({
      code: "no-access",
    });
    await relay.stop();
    await expect(connect(link)).rejects.toThrow(/cannot be reached/);
  });

  test("a closed session takes no edits, and fails those who wait for it", async () => {
    const relay = await TestRelay.start();
    const session = await openClient(await relay.newLink());
    await relay.stop();
    put(session, "k", 1);
    const saved = session.saved();
    session.close();
    await expect(saved).rejects.toThrow(/closed/);
    expect(() => put(session, "k", 2)).toThrow(/closed/);
  });

  test("presence reaches the others, and goes when its connection does", async () => {
    const link = await (await TestRelay.start()).newLink();
    const a = await openClient(link);
    a.presence.set("here");
    const b = await openClient(link);
    await expect.poll(() => [...b.presence.peers.values()]).toEqual(["here"]);
    a.close();
    await expect.poll(() => b.presence.peers.size).toBe(0);
  });
});

describe("no edit is lost when", () => {
  test("the relay is away for a while", async () => {
    const relay = await TestRelay.start();
    const link = await relay.newLink();
    const [a, b] = [await openClient(link), await openClient(link)];
    put(a, "before", 0);
    await a.saved();
    await relay.stop();
    put(a, "a", 1);
    put(b, "b", 2);
    expect(a.status).toMatchObject({ safety: "unsafe", unsentChanges: 1 });
    await relay.start();
    await Promise.all([a.saved(), b.saved()]);
    expect(a.status.safety).toBe("saved");
    for (const session of [a, b, await openClient(link)])
      await shows(session, { before: 0, a: 1, b: 2 });
  });

  test("the relay is restored from a backup, and others write before an old client returns", async () => {
    const relay = await TestRelay.start();
    const link = await relay.newLink();
    const { network, session: old } = await behindNetwork(relay, link);
    const backup = temporaryFolder();
    await relay.stop();
    cpSync(relay.folder, backup, { recursive: true });
    await relay.start();

    const gone = await openClient(link);
    put(gone, "by one who left", 1);
    await shows(old, { "by one who left": 1 });
    gone.close();
    put(old, "old", 2);
    await old.saved();

    network.cut();
    await relay.stop();
    rmSync(relay.folder, { recursive: true });
    cpSync(backup, relay.folder, { recursive: true });
    await relay.start();
    const newcomer = await openClient(link);
    for (const n of [1, 2, 3]) put(newcomer, "new", n);
    await newcomer.saved();

    network.heal();
    for (const session of [old, newcomer]) {
      await shows(session, { "by one who left": 1, old: 2, new: 3 });
    }
  });

  test("the socket stays open but carries nothing", async () => {
    const relay = await TestRelay.start({ heartbeatMs: 100 });
    const { network, session } = await behindNetwork(relay, await relay.newLink());
    network.fallSilent();
    put(session, "k", 1);
    await expect
      .poll(() => session.status.connection)
      .toMatchObject({ type: "offline", reason: { message: "The relay has stopped answering." } });
    network.heal();
    await session.saved();
  });

  test("a change and a first sync are far larger than a proxy lets a message be", async () => {
    const relay = await TestRelay.start();
    const link = await relay.newLink();
    const { network, session } = await behindNetwork(relay, link);
    put(session, "large", "x".repeat(5 << 20));
    for (let n = 0; n < 3000; n++) put(session, "small", `${n} ${"y".repeat(1000)}`);
    await session.saved();
    // The relay takes no frame over 64 KiB, and nothing was sent twice.
    expect(network.bytesUp).toBeLessThan(9 << 20);

    const raw = await RawClient.join(link);
    expect(Math.max(...raw.frameSizes)).toBe(64 << 10);
    expect(raw.messages.filter(({ type }) => type === "changes").length).toBeGreaterThan(10);
    expect((await openClient(link)).doc.version()).toEqual(session.doc.version());
  });

  test("a reader stops reading: it is dropped, and later catches up", async () => {
    const relay = await TestRelay.start({ heartbeatMs: 300 });
    const link = await relay.newLink();
    const writer = await openClient(link);
    const deaf = await RawClient.join(link);
    const { network, session: reader } = await behindNetwork(relay, link);
    deaf.socket.pause();
    network.goDeaf();
    // It goes on talking, so only its not reading can give it away.
    const chatter = setInterval(() => deaf.send({ type: "heartbeat" }), 50);
    onTestFinished(() => clearInterval(chatter));
    deaf.socket.on("error", () => {});

    for (let n = 0; n < 200; n++) {
      put(writer, "k", `${n} ${"x".repeat(100_000)}`);
      await writer.saved();
    }
    expect(await deaf.closed).toBe(1006);
    network.heal();
    await expect.poll(() => reader.doc.version()).toEqual(writer.doc.version());
  });

  test("a reader is slow for a while: it stays connected, and skips nothing", async () => {
    const relay = await TestRelay.start({ heartbeatMs: 60_000 });
    const link = await relay.newLink();
    const writer = await openClient(link);
    const { network, session: reader } = await behindNetwork(relay, link);
    network.goDeaf();
    for (let n = 0; n < 300; n++) {
      put(writer, "k", `${n} ${"x".repeat(100_000)}`);
      await writer.saved();
    }
    network.heal();
    await expect.poll(() => reader.doc.version()).toEqual(writer.doc.version());
    expect(network.attempts).toBe(1);
  });

  test("a write fails, as on a full disk: nothing is acknowledged or forwarded until one works", async () => {
    const relay = await TestRelay.start();
    const link = await relay.newLink();
    const [a, b] = [await openClient(link), await openClient(link)];
    const append = vi.spyOn(relay.store, "append").mockRejectedValue(new Error("ENOSPC"));
    put(a, "k", 1);
    await expect.poll(() => append.mock.calls.length).toBeGreaterThan(2);
    expect([a.status.unsentChanges, b.doc.toJSON()]).toEqual([1, {}]);
    append.mockRestore();
    await a.saved();
    await shows(b, { k: 1 });
  });

  test("one well-formed batch holds nonsense", async () => {
    const link = await (await TestRelay.start()).newLink();
    const a = await openClient(link);
    const op = {
      action: "put",
      object: "9@nobody",
      slot: { key: "k" },
      value: 1,
      predecessors: [],
    };
    const raw = await RawClient.join(link);
    raw.send(
      { type: "changes" },
      writeBatch([
        { actor: "\0\ud800", seq: 1, start: 2 ** 30, dependencies: [], operations: [op] },
      ]),
    );
    await raw.next("saved");
    await expect.poll(() => Object.keys(a.doc.version())).toHaveLength(1);
    put(a, "after", true);
    await a.saved();
    expect((await openClient(link)).doc.toJSON()).toEqual({ after: true });
  });
});

describe("a change under someone else's actor", () => {
  /** Writes as `victim` would next, and sends that from another client. */
  async function impersonate(victim, link, ...values) {
    const twin = Doc.load(victim.doc.save(), { actor: victim.doc.actor });
    for (const value of values) twin.change((tx) => tx.put(ROOT, "forged", value));
    const other = await openClient(link);
    other.doc.apply(twin.save());
    await other.saved();
    return other;
  }

  test("is reported to the rightful writer, who goes on", async () => {
    const link = await (await TestRelay.start()).newLink();
    const onWarning = vi.fn();
    const victim = await openClient(link, { onWarning });
    const other = await impersonate(victim, link, 1);
    await shows(victim, { forged: 1 });
    expect(onWarning).toHaveBeenCalledWith(expect.stringMatching(/under this client's actor/));
    put(victim, "own", 2);
    await shows(other, { forged: 1, own: 2 });
  });

  test.each([[[1]], [[1, 2]], [[1, 2, 3, 4]]])(
    "that takes a number which was used offline loses neither side's edits: %j",
    async (values) => {
      const relay = await TestRelay.start();
      const link = await relay.newLink();
      const third = await openClient(link);
      const list = put(third, "list", ["theirs"]);
      await third.saved();
      const onWarning = vi.fn();
      const { network, session: victim } = await behindNetwork(relay, link, { onWarning });
      const own = victim.doc.change((tx) => tx.insert(list, 1, "agreed"));
      await victim.saved();

      network.cut();
      const other = await impersonate(victim, link, ...values);
      const map = victim.doc.change((tx) => tx.insert(list, 2, {}));
      victim.doc.change((tx) => tx.move(own, map, "moved"));
      const { doc } = victim;
      network.heal();
      await victim.saved();

      expect(onWarning).toHaveBeenCalledWith(expect.stringMatching(/both are kept/));
      doc.change((tx) => tx.put(ROOT, "later", true));
      const merged = { list: ["theirs", { moved: "agreed" }], forged: values.at(-1), later: true };
      for (const session of [victim, other, third]) await shows(session, merged);
    },
  );

  test("cannot overwrite what is stored, while a true repeat is acknowledged", async () => {
    const link = await (await TestRelay.start()).newLink();
    const [first, second] = ["first", "second"].map((value) => {
      const doc = new Doc({ actor: "a" });
      doc.change((tx) => tx.put(ROOT, "k", value));
      return doc.save();
    });
    const raw = await RawClient.join(link);
    for (const batch of [first, first, second]) raw.send({ type: "changes" }, batch);
    expect(await raw.next("forked")).toMatchObject({ actor: "a" });
    expect(raw.messages.filter(({ type }) => type === "saved")).toHaveLength(2);
    expect((await openClient(link)).doc.toJSON()).toEqual({ k: "first" });
  });
});

describe("files", () => {
  test("are not saved until their bytes are, and others see that they are waiting", async () => {
    const relay = await TestRelay.start();
    const link = await relay.newLink();
    const { network, session: uploader } = await behindNetwork(relay, link);
    const other = await openClient(link);
    const putFile = vi.spyOn(relay.store, "putFile").mockRejectedValue(new Error("ENOSPC"));
    const hash = await addFile(uploader, "bytes");
    await shows(other, { bytes: hash });
    await expect.poll(() => putFile.mock.calls.length).toBeGreaterThan(0);
    network.cut();
    await isIn(uploader, "offline");
    putFile.mockRestore();

    expect(uploader.status).toMatchObject({ safety: "unsafe", unsentFiles: 1, unsentBytes: 5 });
    await expect.poll(() => other.files.availability(hash)).toBe("waiting");
    await expect(other.files.read(hash)).rejects.toThrow(/still on its way/);

    network.heal();
    await uploader.saved();
    await expect.poll(() => other.files.availability(hash)).toBe("on-relay");
    expect(await (await other.files.read(hash)).text()).toBe("bytes");
  });

  test("that the workspace has already are not sent again", async () => {
    const relay = await TestRelay.start();
    const link = await relay.newLink();
    const putFile = vi.spyOn(relay.store, "putFile");
    for (const session of [await openClient(link), await openClient(link)]) {
      await addFile(session, "same");
      await addFile(session, "");
      await session.saved();
    }
    expect(putFile).toHaveBeenCalledTimes(2);
  });

  test("hash alike with and without the platform's help", async () => {
    const blob = new Blob([new Uint8Array(5 << 20).map((_, at) => at % 251)]);
    const native = await hashBlob(blob);
    const builtins = vi.spyOn(process, "getBuiltinModule").mockReturnValue(undefined);
    onTestFinished(() => void [vi.unstubAllGlobals(), builtins.mockRestore()]);
    const byWebCrypto = await hashBlob(blob);
    vi.stubGlobal("crypto", {});
    for (const { hash, blob: copy } of [byWebCrypto, await hashBlob(blob)]) {
      expect([hash, copy.size]).toEqual([native.hash, blob.size]);
    }
  });
});
