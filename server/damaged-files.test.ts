import { describe, expect, onTestFinished, test } from "vitest";
import { decodePack, encodePack } from "../src/protocol/pack.js";
import { PART_BYTES } from "../src/protocol/parts.js";
import { RawClient } from "./testing/raw-client.js";
import { sharedPostgres } from "./testing/shared-postgres.js";
import { sha256 } from "./testing/store-samples.js";
import { TestRelay } from "./testing/test-relay.js";
import { BACK_ENDS, emptyBackEnd, noise, TestWorkspace } from "./testing/test-workspace.js";

const postgres = sharedPostgres();
const DAMAGED = { code: "not-found", message: expect.stringMatching(/is damaged/), damaged: true };
const packOf = (...texts) =>
  encodePack(texts.map((t) => ({ hash: sha256(t), bytes: Buffer.from(t) })));
const hashOf = async (response) => sha256(Buffer.from(await (await response).arrayBuffer()));
const json = async (response) => (await response).json();

async function nextDamaged(client) {
  for (;;) {
    const message = await client.next("files");
    if (message.damaged) return message;
  }
}

describe.each(BACK_ENDS)("on %s", (kind) => {
  async function start(options?) {
    const backEnd = await emptyBackEnd(kind, postgres);
    const workspace = await TestWorkspace.start(backEnd, options);
    const damage = (hash, how = "altered") => backEnd.damage(workspace.id, hash, how);
    const check = (...hashes) => workspace.call("POST", "check", JSON.stringify(hashes));
    return { backEnd, workspace, damage, check };
  }

  test.each(["altered", "short", "gone"])(
    "a file that is %s is never served whole, is missing after a restart, and heals",
    async (how) => {
      const { workspace, damage } = await start();
      const contents = [noise(100), noise(2 * PART_BYTES)];
      const [small, large] = [
        await workspace.upload(contents[0]),
        await workspace.upload(contents[1]),
      ];
      const client = await RawClient.join(workspace.link);
      for (const hash of [small, large]) await damage(hash, how);

      expect(await json(workspace.call("GET", small))).toEqual(DAMAGED);
      expect(await nextDamaged(client)).toMatchObject({ missing: [small], damaged: [small] });
      const first = workspace.call("GET", large);
      const isWhole = await first.then(async (r) => (await r.blob(), r.ok)).catch(() => false);
      expect(isWhole).toBe(false);

      await workspace.relay.stop();
      await workspace.relay.start();
      const later = await RawClient.join(workspace.link);
      later.send({ type: "ask-files", hashes: [small, large, sha256("absent")] });
      expect(await later.next("files")).toMatchObject({
        stored: [],
        damaged: [small, large],
        storage: 0,
      });
      expect(await json(workspace.call("GET", large))).toEqual(DAMAGED);

      for (const bytes of contents) await workspace.upload(bytes);
      for (const hash of [small, large])
        expect(await hashOf(workspace.call("GET", hash))).toBe(hash);
      const { store } = workspace.relay;
      expect((await store.getWorkspace(workspace.id)).storage).toBe(100 + 2 * PART_BYTES);
      expect(await store.damagedFiles(workspace.id)).toEqual(new Map());
    },
  );

  test("a pack leaves a damaged file out", async () => {
    const { workspace, damage } = await start();
    await workspace.call("PUT", "pack", packOf("good", "altered", ""));
    await workspace.upload("gone");
    await damage(sha256("altered"));
    await damage(sha256("gone"), "gone");
    const hashes = ["good", "altered", "gone", ""].map(sha256);
    const pack = await workspace.call("POST", "pack", JSON.stringify(hashes));
    const files = decodePack(Buffer.from(await pack.arrayBuffer()));
    expect(files.map(({ bytes }) => String(bytes)).sort()).toEqual(["", "good"]);
    expect((await workspace.relay.store.damagedFiles(workspace.id)).size).toBe(2);
  });

  test("either kind of upload replaces either kind of copy, found damaged or not", async () => {
    const { workspace, damage, check } = await start();
    const ways = [
      (text) => workspace.upload(text),
      (text) => workspace.call("PUT", "pack", packOf(text)),
    ];
    for (let n = 0; n < 8; n++) {
      const text = `file ${n}`;
      await ways[n % 2](text);
      await damage(sha256(text));
      if (n >= 4) await check(sha256(text));
      await ways[(n >> 1) % 2](text);
      expect(await (await workspace.call("GET", sha256(text))).text()).toBe(text);
    }
    expect((await workspace.relay.store.getWorkspace(workspace.id)).storage).toBe(48);
  });

  test("an upload in parts is not taken for done because of a copy that is damaged", async () => {
    const { workspace, damage } = await start();
    const bytes = noise(PART_BYTES + 1);
    const hash = await workspace.upload(bytes);
    const finish = () => workspace.call("PUT", `${hash}?parts=1`, bytes.subarray(PART_BYTES));
    expect(await json(workspace.call("GET", `${hash}/parts`))).toEqual({ parts: [0] });
    expect((await finish()).status).toBe(204);
    await damage(hash);
    expect(await json(finish())).toMatchObject({ code: "out-of-step" });
    expect(await json(workspace.call("GET", `${hash}/parts`))).toEqual({ parts: [] });
  });

  test("a zip is cut short at a damaged file, then names it, and the next one lacks it", async () => {
    const { workspace, damage } = await start();
    const hash = await workspace.upload("report");
    const list = JSON.stringify([
      { path: "a.txt", text: "x".repeat(PART_BYTES) },
      { path: "b.txt", hash },
    ]);
    const { zip } = await json(workspace.call("POST", "zips", list));
    await damage(hash);
    await expect(hashOf(workspace.call("GET", `zips/${zip}`))).rejects.toThrow();
    expect((await json(workspace.call("GET", `zips/${zip}`))).message).toMatch(
      /"b.txt" is damaged/,
    );
    const next = await json(workspace.call("POST", "zips", list));
    expect(next.missing).toEqual([hash]);
    expect(await (await workspace.call("GET", `zips/${next.zip}`)).text()).not.toContain("b.txt");
  });

  test("a check finds damage, and takes a file back whose bytes are right again", async () => {
    const { workspace, damage, check } = await start();
    const [good, bad] = [await workspace.upload("good"), await workspace.upload("bad")];
    await damage(bad);
    for (let n = 0; n < 2; n++) {
      expect(await json(check(good, bad, sha256("absent")))).toEqual({ damaged: [bad] });
    }
    await damage(bad);
    expect(await json(check(bad))).toEqual({ damaged: [] });
    expect(await (await workspace.call("GET", bad)).text()).toBe("bad");
    for (const hashes of [["nonsense"], Array(257).fill(good)]) {
      expect((await check(...hashes)).status).toBe(400);
    }
  });

  test("a damaged file can be erased", async () => {
    const { workspace, damage, check } = await start();
    const { store } = workspace.relay;
    const hash = await workspace.upload("secret");
    await damage(hash);
    await check(hash);
    await store.deleteFile(workspace.id, hash, 0);
    expect(await store.damagedFiles(workspace.id)).toEqual(new Map());
    await expect(store.readFile(workspace.id, hash, 0, 6).next()).rejects.toThrow(/gone/);
    expect((await store.getWorkspace(workspace.id)).storage).toBe(0);
  });

  test("clients hear of damage that another process has marked with no notice", async () => {
    const { backEnd, workspace } = await start({ heartbeatMs: 100 });
    const hash = await workspace.upload("bytes");
    const client = await RawClient.join(workspace.link);
    client.socket.on("message", () => client.send({ type: "heartbeat" }));
    const other = await backEnd.open();
    onTestFinished(() => other.close());
    await other.setDamaged(workspace.id, hash, true);
    expect(await nextDamaged(client)).toMatchObject({ damaged: [hash] });
  });
});

test("damage that one relay finds is announced by the others", async () => {
  const backEnd = await emptyBackEnd("PostgreSQL", postgres);
  const workspace = await TestWorkspace.start(backEnd);
  const other = await TestRelay.start({ openStore: backEnd.open, heartbeatMs: 1e6 });
  const hash = await workspace.upload("bytes");
  const client = await RawClient.join(workspace.link.replace(workspace.relay.url, other.url));
  await backEnd.damage(workspace.id, hash, "altered");
  await workspace.call("GET", hash);
  expect(await nextDamaged(client)).toMatchObject({ damaged: [hash] });
});

test("checks are limited by the bytes that they read", async () => {
  const backEnd = await emptyBackEnd("PostgreSQL", postgres);
  const workspace = await TestWorkspace.start(backEnd);
  const hash = await workspace.upload("bytes");
  await postgres().query(`UPDATE regraft.files SET size = ${2 ** 40}`, backEnd.flags[1]);
  const check = async () => (await workspace.call("POST", "check", `["${hash}"]`)).status;
  expect([await check(), await check()]).toEqual([200, 429]);
});
