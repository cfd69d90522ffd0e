import { describe, expect, test, vi } from "vitest";
import { Doc, ROOT } from "../src/crdt/index.js";
import { connect, hashBlob } from "../src/client/index.js";
import { PostgresStore } from "./storage/postgres/postgres.js";
import { RawClient } from "./testing/raw-client.js";
import { sharedPostgres } from "./testing/shared-postgres.js";
import { openClient, TestRelay } from "./testing/test-relay.js";

const postgres = sharedPostgres();

/** With a heartbeat that never comes, whatever crosses between relays has come by a notice. */
const NEVER_MS = 3_600_000;
const put = (session, key, value) => session.doc.change((tx) => tx.put(ROOT, key, value));
const loseNotices = (relay) => vi.spyOn(relay.store, "publish").mockReturnValue(undefined);

/** Ann owns a workspace and is on one relay. Bob has its edit link, and is on the other. */
async function team(heartbeatMs = NEVER_MS) {
  const url = await postgres().createDatabase();
  const start = () => TestRelay.start({ heartbeatMs, openStore: () => PostgresStore.open(url) });
  const [first, second] = [await start(), await start()];
  const ann = await openClient(await first.newLink());
  const { edit } = await ann.api.links();
  const editOnSecond = edit.replace(first.url, second.url);
  return { first, second, edit, editOnSecond, ann, bob: await openClient(editOnSecond) };
}

test("changes cross both ways, small and large", async () => {
  const { ann, bob } = await team();
  put(ann, "small", 1);
  await expect.poll(() => bob.doc.toJSON()).toEqual({ small: 1 });
  put(bob, "large", "x".repeat(1e6));
  await expect.poll(() => ann.doc.value(ROOT, "large")?.length).toBe(1e6);
});

test("writers on both relays at once all get through, with no reconnecting", async () => {
  const { ann, bob, edit, editOnSecond } = await team();
  const sessions = [ann, bob, await openClient(edit), await openClient(editOnSecond)];
  const states = new Set();
  await Promise.all(
    sessions.map(async (session, writer) => {
      session.subscribe(() => states.add(session.status.connection.type));
      for (let n = 0; n < 40; n++) {
        put(session, `${writer} ${n}`, n);
        await session.saved();
      }
    }),
  );
  const stored = (await openClient(edit)).doc.toJSON();
  expect(Object.keys(stored)).toHaveLength(160);
  for (const { doc } of sessions) await expect.poll(() => doc.toJSON()).toEqual(stored);
  expect([...states]).toEqual(["online"]);
});

test("a file that is added on one relay is announced and served by the other", async () => {
  const { ann, bob } = await team();
  const file = await hashBlob(new Blob(["x".repeat(600_000)]));
  await expect.poll(() => bob.files.availability(file.hash)).toBe("waiting");
  await ann.files.add([file], () => put(ann, "file", file.hash));
  await expect.poll(() => bob.files.availability(file.hash)).toBe("on-relay");
  expect((await hashBlob(await bob.files.read(file.hash))).hash).toBe(file.hash);
});

test("presence crosses: who was there before, who moves, and who leaves", async () => {
  const { ann, bob, second, editOnSecond } = await team();
  const seenBy = (session) => () => [...session.presence.peers.values()];
  bob.presence.set("Bob");
  await expect.poll(seenBy(ann)).toEqual(["Bob"]);
  ann.presence.set("Ann, in Docs");
  await expect.poll(seenBy(bob)).toEqual(["Ann, in Docs"]);

  await second.stop();
  bob.close();
  await expect.poll(seenBy(ann)).toEqual([]);
  await second.start();
  await expect.poll(seenBy(await openClient(editOnSecond))).toEqual(["Ann, in Docs"]);
});

test.each([
  ["replacing a link", (ann) => ann.api.replaceKey("edit")],
  ["deleting the workspace", (ann) => ann.api.deleteWorkspace()],
])("%s cuts off sockets on the other relay", async (_, act) => {
  const { ann, bob, editOnSecond } = await team();
  await act(ann);
  await expect.poll(() => bob.status.refusal?.code).toBe("no-access");
  await expect(connect(editOnSecond)).rejects.toMatchObject({ code: "no-access" });
});

test("the database restarts: relays say so, and edits made meanwhile arrive", async () => {
  const { first, ann, bob } = await team();
  const health = async () => (await fetch(`${first.url}/healthz`)).status;
  put(ann, "before", 1);
  await ann.saved();
  await postgres().halt("crash");
  put(ann, "Ann's", 2);
  put(bob, "Bob's", 3);
  const meanwhile = [await health(), ann.status.safety];
  await postgres().resume();
  expect(meanwhile).toEqual([503, "unsafe"]);

  await Promise.all([ann.saved(), bob.saved()]);
  for (const { doc } of [ann, bob]) {
    await expect.poll(() => doc.toJSON()).toEqual({ before: 1, "Ann's": 2, "Bob's": 3 });
  }
  await expect.poll(health).toBe(200);
});

describe("when notices are lost", () => {
  test("a relay that is behind still commits, and passes on what it missed", async () => {
    const { first, ann, bob } = await team();
    loseNotices(first);
    put(ann, "missed", 1);
    await ann.saved();
    put(bob, "behind", 2);
    await bob.saved();
    for (const { doc } of [ann, bob])
      await expect.poll(() => doc.toJSON()).toEqual({ missed: 1, behind: 2 });
  });

  test("a replaced link still writes nothing", async () => {
    const { first, ann, bob } = await team();
    loseNotices(first);
    await ann.api.replaceKey("edit");
    put(bob, "too late", 1);
    await expect(bob.saved()).rejects.toMatchObject({ code: "no-access" });
    expect(await first.store.listWorkspaces()).toMatchObject([{ head: 0 }]);
  });

  test("a replaced link still erases nothing", async () => {
    const { first, ann, editOnSecond } = await team();
    const { hash, blob } = await hashBlob(new Blob(["kept"]));
    await ann.api.upload(hash, blob, new AbortController().signal);
    const raw = await RawClient.join(editOnSecond);
    loseNotices(first);
    await ann.api.replaceKey("edit");
    raw.send({ type: "erase-file", hash, version: [] });
    expect(await raw.next("goodbye")).toMatchObject({ code: "no-access" });
    expect(await (await ann.api.download(hash)).text()).toBe("kept");
  });

  test.each([
    ["the same change is stored once", "first", "saved"],
    ["another under its name is refused", "second", "forked"],
  ])("sent to both relays, %s", async (_, value, answer) => {
    const { first, edit, editOnSecond } = await team();
    const clients = [await RawClient.join(edit), await RawClient.join(editOnSecond)];
    const send = (client, text) => {
      const doc = new Doc({ actor: "twin" });
      doc.change((tx) => tx.put(ROOT, "k", text));
      client.send({ type: "changes" }, doc.save());
    };
    loseNotices(first);
    send(clients[0], "first");
    await clients[0].next("saved");
    send(clients[1], value);
    await clients[1].next(answer);
    expect(await first.store.listWorkspaces()).toMatchObject([{ head: 1 }]);
    expect((await openClient(editOnSecond)).doc.toJSON()).toEqual({ k: "first" });
  });

  test("heartbeats bring changes and files, and let those who have gone quiet fade", async () => {
    const { first, ann, bob } = await team(200);
    const file = await hashBlob(new Blob(["bytes"]));
    ann.presence.set("Ann");
    await expect.poll(() => bob.presence.peers.size).toBe(1);
    await expect.poll(() => bob.files.availability(file.hash)).toBe("waiting");
    loseNotices(first);
    await ann.files.add([file], () => put(ann, "file", file.hash));
    await expect
      .poll(() => [bob.doc.toJSON(), bob.files.availability(file.hash), bob.presence.peers.size])
      .toEqual([{ file: file.hash }, "on-relay", 0]);
  });
});
