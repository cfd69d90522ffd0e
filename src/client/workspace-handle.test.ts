import { describe, expect, onTestFinished, test, vi } from "vitest";
import { sha256 } from "../../server/sha256.js";
import { FaultyNetwork } from "../../server/testing/faulty-network.js";
import { openClient, temporaryFolder, TestRelay } from "../../server/testing/test-relay.js";
import { ROOT } from "../crdt/index.js";
import { makeRootIfEmpty } from "./first-content.js";
import { CommandError, defaultNetwork, openWorkspace } from "./index.js";
import { folderStorage } from "./node.js";

async function open(link, options?) {
  const workspace = await openWorkspace(link, { backoffScale: 0.02, ...options });
  onTestFinished(() => workspace.close());
  return workspace;
}

async function start(options?) {
  const relay = await TestRelay.start(options);
  const link = await relay.newLink();
  return { relay, link, workspace: await open(link) };
}

const names = (workspace, where?) => workspace.list(where).map(({ name }) => name);
const text = async (workspace, where) => (await workspace.readFile(where)).text();

describe("an empty workspace", () => {
  test("gets one root, even from two owners who open it at once", async () => {
    const link = await (await TestRelay.start()).newLink();
    const both = await Promise.all([open(link), open(link)]);
    for (const [at, workspace] of both.entries()) workspace.createFolder(`/${at}`);
    await Promise.all(both.map((workspace) => workspace.saved()));
    const third = await open(link);
    expect([names(third).sort(), third.doc.conflicts(ROOT, "children")]).toEqual([["0", "1"], []]);
    expect(third.doc.value(ROOT, "liveText")).toBe(true);
  });

  test("gets the same bytes as its first change from every release", () => {
    const merge = vi.fn();
    const status = { isCaughtUp: true, right: "owner" };
    const api = { workspace: "0".repeat(20) };
    makeRootIfEmpty({ session: { doc: { keys: () => [] }, status, api, merge } });
    expect(sha256(merge.mock.calls[0][0].save())).toBe(
      "60e71c9eb4e7753024e1ee55661b2a7901b4ec158c0d02957286fa06a15361d4",
    );
  });

  test("is left alone by an editor, and so is a document of another kind", async () => {
    const link = await (await TestRelay.start()).newLink();
    const session = await openClient(link);
    const editor = await open((await session.api.links()).edit);
    expect([editor.list(), editor.doc.toJSON()]).toEqual([[], {}]);
    expect(() => editor.createFolder("/a")).toThrow(/no file tree yet/);
    session.doc.change((tx) => tx.put(ROOT, "board", []));
    await session.saved();
    expect((await open(link)).doc.toJSON()).toEqual({ board: [] });
  });
});

describe("files", () => {
  test("are written, moved and read by another, and keep their identity", async () => {
    const { link, workspace } = await start();
    const docs = workspace.createFolder("/Docs");
    const id = await workspace.writeFile("/a.txt", new Blob(["hello"], { type: "text/plain" }));
    workspace.move("/a.txt", "/Docs/b.txt");
    expect(await workspace.writeFile("/Docs/b.txt", new TextEncoder().encode("again"))).toBe(id);
    await workspace.saved();

    const other = await open(link);
    const entry = { id, kind: "file", name: "b.txt", path: "/Docs/b.txt", type: "text/plain" };
    expect(other.list(docs)).toEqual([
      { ...entry, size: 5, modified: expect.any(Number), hash: sha256("again") },
    ]);
    expect([await text(other, id), (await other.readFile(id)).type]).toEqual([
      "again",
      "text/plain",
    ]);
  });

  test("and folders that are there already are not made again", async () => {
    const { workspace } = await start();
    const ids = await Promise.all(["1", "2"].map((n) => workspace.writeFile("/a/b/c.txt", n)));
    expect([ids[1], workspace.createFolder("/a//b/")]).toEqual([ids[0], workspace.find("/a/b").id]);
    const [current, version] = [await text(workspace, ids[0]), workspace.doc.version()];
    await workspace.writeFile("/a/b/c.txt", current);
    expect(workspace.doc.version()).toEqual(version);
  });

  test("go to the trash and back, or for good", async () => {
    const { relay, workspace } = await start();
    await workspace.writeFile("/a/secret", "bytes");
    const id = workspace.remove("/a");
    expect([workspace.find(id), workspace.find("/a")]).toEqual([undefined, undefined]);
    expect(() => workspace.list(id)).toThrow(/in the trash/);
    workspace.restore(id);
    expect(await text(workspace, "/a/secret")).toBe("bytes");
    await workspace.saved();
    workspace.remove("/a", { forGood: true });
    await expect.poll(() => relay.store.listWorkspaces()).toMatchObject([{ storage: 0 }]);
  });
});

test("a move is into a folder, to a new name or before a sibling, and a rename keeps its place", async () => {
  const { workspace } = await start();
  const [a] = ["/a", "/b", "/c", "/d"].map((path) => workspace.createFolder(path));
  workspace.move(a, "/z");
  workspace.move("/z", "/z");
  workspace.move("/d", "/", { before: "/b" });
  workspace.move("/c", a);
  expect([names(workspace), names(workspace, "/z")]).toEqual([["z", "d", "b"], ["c"]]);
});

test("tasks are added and ticked", async () => {
  const { workspace } = await start();
  workspace.createList("/Plans/Launch");
  const id = workspace.addTask("/Plans/Launch", "Ship", { due: "2027-01-04", note: "Soon" });
  workspace.addTask(id, "Pack");
  workspace.updateTask(id, { done: true, due: "", assignee: " Ann " });
  const path = "/Plans/Launch/Ship";
  expect([workspace.find(path), names(workspace, id)]).toEqual([
    { id, kind: "task", name: "Ship", path, done: true, note: "Soon", assignee: "Ann" },
    ["Pack"],
  ]);
});

test("each mistake gets a clear error, and changes nothing", async () => {
  const { workspace } = await start();
  const file = await workspace.writeFile("/file", "");
  const twins = ["/twin", "/other"].map((path) => workspace.createFolder(path));
  workspace.rename("/other", "twin");
  workspace.createFolder("/caf\u00e9/inner");
  const task = workspace.addTask(workspace.createList("/list"), "task");
  const version = workspace.doc.version();
  const mistakes = [
    [() => workspace.list("/twin"), new RegExp(`ambiguous: 2 items .*${twins.join(", ")}`)],
    [() => workspace.writeFile("/twin/x", ""), /“\/twin” is ambiguous/],
    [() => workspace.list("file"), /starts with a slash/],
    [() => workspace.list("9@nobody"), /no item with the ID/],
    [() => workspace.list(workspace.doc.get(file, "name")), /no item with the ID/],
    [() => workspace.readFile("/absent"), /nothing at “\/absent”/],
    [() => workspace.readFile("/cafe\u0301"), /is a folder, not a file/],
    [() => workspace.writeFile("/file/x", ""), /is a file, not a folder/],
    [() => workspace.createFolder("/file"), /is a file, not a folder/],
    [() => workspace.createFolder("/a/../b"), /cannot have “..”/],
    [() => workspace.move("/list", "/file"), /already an item/],
    [() => workspace.move("/list", "/file/x"), /cannot hold/],
    [() => workspace.move("/file", "/absent/x"), /no folder/],
    [() => workspace.move("/file", `/café/${"x".repeat(2001)}`), /up to 2000/],
    [() => workspace.move("/café", "/café/inner/x"), /inside itself/],
    [() => workspace.move("/file", "/list"), /only tasks/],
    [() => workspace.move("/file", "/café", { before: "/list" }), /is not in/],
    [() => workspace.remove("/"), /root/],
    [() => workspace.addTask("/café", "x"), /goes in a list/],
    [() => workspace.updateTask(task, { done: true, due: "soon" }), /day of the calendar/],
  ];
  for (const [mistake, message] of mistakes) {
    const error = await (async () => mistake())().catch((thrown) => thrown);
    expect([error instanceof CommandError, error?.message]).toEqual([
      true,
      expect.stringMatching(message),
    ]);
  }
  expect(workspace.doc.version()).toEqual(version);
});

test("with a folder for storage, a program works offline and a later run sends that", async () => {
  const relay = await TestRelay.start();
  const link = await relay.newLink();
  const storage = folderStorage(temporaryFolder());
  const first = await open(link, { storage });
  await first.writeFile("/online.txt", "one");
  await first.saved();
  await first.close();

  await relay.stop();
  await expect(open(link)).rejects.toThrow(/cannot be reached/);
  const offline = await open(link, { storage });
  await offline.writeFile("/Docs/offline.txt", await offline.readFile("/online.txt"));
  await offline.writeFile("/Docs/new.txt", "two");
  await offline.session.kept();
  expect(offline.status).toMatchObject({ safety: "kept", unsentChanges: 2 });
  await offline.close();

  await relay.start();
  await (await open(link, { storage })).saved();
  const other = await open(link);
  expect([await text(other, "/Docs/offline.txt"), await text(other, "/Docs/new.txt")]).toEqual([
    "one",
    "two",
  ]);
});

test("all traffic goes through the network that is passed in", async () => {
  const relay = await TestRelay.start();
  const proxy = await FaultyNetwork.to(relay.url);
  onTestFinished(() => proxy.close());
  const reroute = (url) => url.replace("relay.invalid", new URL(proxy.url).host);
  const openSocket = await defaultNetwork.sockets();
  const network = {
    sockets: async () => (url) => openSocket(reroute(url)),
    fetch: (url, init) => fetch(reroute(url), init),
  };
  const link = (await relay.newLink()).replace(relay.url, "http://relay.invalid");
  const workspace = await open(link, { network });
  await workspace.writeFile("/a", "x".repeat(50_000));
  await workspace.saved();
  expect(proxy.bytesUp).toBeGreaterThan(50_000);
});
