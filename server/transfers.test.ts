import { createHash } from "node:crypto";
import { BlobReader, TextWriter, ZipReader } from "@zip.js/zip.js/lib/zip-core-native.js";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { ROOT } from "../src/crdt/index.js";
import { hashBlob } from "../src/client/index.js";
import { parseLink } from "../src/protocol/link.js";
import { PART_BYTES } from "../src/protocol/parts.js";
import { ZipStream } from "./http/zip-stream.js";
import { FaultyNetwork } from "./testing/faulty-network.js";
import { openClient, TestRelay } from "./testing/test-relay.js";

const ABSENT = "0".repeat(64);
const noise = (size) => createHash("shake128", { outputLength: size }).digest();

async function addFile(session, bytes) {
  const file = await hashBlob(new Blob([bytes]));
  await session.files.add([file], () => session.doc.change((tx) => tx.put(ROOT, file.hash, 1)));
  return file.hash;
}

async function workspace(options?) {
  const relay = await TestRelay.start(options);
  const link = await relay.newLink();
  const session = await openClient(link);
  const { origin, workspace: id, key: ownerKey } = parseLink(link);
  const call = (method, path, { body, key = ownerKey } = {}) =>
    fetch(new URL(path, `${origin}/api/workspaces/${id}/files/`), {
      method,
      body,
      headers: { authorization: `Bearer ${key}` },
    });
  const viewKey = parseLink((await session.api.links()).view).key;
  return { relay, link, id, session, call, viewKey };
}

describe("a large upload", () => {
  test("goes on from where it was cut, even after the relay has restarted", async () => {
    const { relay, link, id } = await workspace();
    const network = await FaultyNetwork.to(relay.url);
    onTestFinished(() => network.close());
    const session = await openClient(network.route(link));
    const bytes = noise(8 * PART_BYTES);
    const stop = session.subscribe(() => {
      if (session.status.unsentBytes !== 3 * PART_BYTES) return;
      stop();
      network.cut();
    });
    const hash = await addFile(session, bytes);
    await expect.poll(() => session.status.connection.type).toBe("offline");
    expect(session.status).toMatchObject({ unsentFiles: 1, unsentBytes: 3 * PART_BYTES });

    await relay.stop();
    await relay.start();
    network.bytesUp = 0;
    network.heal();
    await session.saved();
    expect(network.bytesUp).toBeLessThan(3.1 * PART_BYTES);
    expect((await hashBlob(await session.api.download(hash))).hash).toBe(hash);
    await expect.poll(() => relay.store.scratch.list(id)).toEqual(new Map());
  });

  test("starts again if a part that the relay has is damaged, or vanishes", async () => {
    const { relay, id, session, call } = await workspace();
    const bytes = noise(2 * PART_BYTES + 1);
    const { hash } = await hashBlob(new Blob([bytes]));
    await call("PUT", `${hash}/parts/1`, { body: Buffer.alloc(PART_BYTES) });
    vi.spyOn(relay.store.scratch, "get").mockResolvedValueOnce(undefined);
    await addFile(session, bytes);
    await session.saved();
    expect((await relay.store.fileSizes(id, [hash])).get(hash)).toBe(bytes.length);
  });

  test("needs the right to edit, and keeps to the limits", async () => {
    const limits = { maxFile: 2 * PART_BYTES, maxStorage: 3 * PART_BYTES };
    const { call, viewKey } = await workspace({ limits });
    const body = Buffer.alloc(PART_BYTES);
    const put = async (path, more?) => (await call("PUT", path, { body, ...more })).status;
    expect(await put(`${ABSENT}/parts/0`, { key: viewKey })).toBe(403);
    expect(await put(`${ABSENT}/parts/0`, { body: "short" })).toBe(400);
    expect(await put(`${ABSENT}/parts/2`)).toBe(413);
    expect(await put(`${ABSENT}?parts=2`)).toBe(413);
    expect(await put(`${ABSENT}?parts=-1`)).toBe(400);
    const statuses = [];
    for (const digit of "1234") statuses.push(await put(`${digit.repeat(64)}/parts/0`));
    expect(statuses).toEqual([204, 204, 204, 507]);
  });
});

test("small files go many to a request, and one that is refused holds up no other", async () => {
  const { relay, id, session } = await workspace();
  const putFiles = vi.spyOn(relay.store, "putFiles");
  const add = (files) => session.files.add(files, () => {});
  const files = await Promise.all(
    Array.from({ length: 303 }, (_, n) => hashBlob(new Blob([`${n}`]))),
  );
  await add(files.slice(0, 300));
  await session.saved();
  expect(putFiles).toHaveBeenCalledTimes(2);

  await add([...files.slice(300), { hash: ABSENT, blob: new Blob(["other bytes"]) }]);
  await expect(session.saved()).rejects.toThrow(/do not match/);
  await expect.poll(() => session.status.unsentFiles).toBe(1);
  expect((await relay.store.getInventory(id)).files.size).toBe(303);
});

test("a file is served as audio or video on request, and as nothing else", async () => {
  const { session, call } = await workspace();
  const hash = await addFile(session, "bytes");
  await session.saved();
  const served = async (type) =>
    (await call("HEAD", `${hash}?type=${encodeURIComponent(type)}`)).headers.get("content-type");
  expect(await served("video/mp4")).toBe("video/mp4");
  for (const type of ["text/html", "image/svg+xml", "video/x+xml", "video/mp4,text/html"]) {
    expect(await served(type)).toBe("application/octet-stream");
  }
});

describe("a zip", () => {
  test("holds files, texts and empty folders, and says which files it lacks", async () => {
    const { session, call, viewKey } = await workspace();
    const [hash, empty] = [await addFile(session, "report"), await addFile(session, "")];
    await session.saved();
    const { url, missing } = await session.api.zipUrl([
      { path: "a" },
      { path: "a/報告.txt", hash },
      { path: "a/nothing", hash: empty },
      { path: "late.txt", hash: ABSENT },
      { path: "list.md", text: "- [ ] café" },
    ]);
    expect(missing).toEqual([ABSENT]);
    expect((await call("GET", url, { key: "wrong" })).status).toBe(401);

    const blob = await (await call("GET", url, { key: viewKey })).blob();
    const entries = await new ZipReader(new BlobReader(blob), { checkCrc32: true }).getEntries();
    const read = async (entry) => [
      entry.filename,
      entry.directory || (await entry.getData(new TextWriter())),
    ];
    expect(await Promise.all(entries.map(read))).toEqual([
      ["a/", true],
      ["a/報告.txt", "report"],
      ["a/nothing", ""],
      ["list.md", "- [ ] café"],
    ]);
  });

  test("has the length that it states, and can have more entries than 16 bits count", async () => {
    const member = (_, n) => ({ path: `${n}`, size: 1, read: () => [Buffer.of(n)] });
    const zip = new ZipStream(Array.from({ length: 66_000 }, member));
    const pieces = [];
    for await (const piece of zip) pieces.push(piece);
    const blob = new Blob([Buffer.concat(pieces)]);
    const reader = new ZipReader(new BlobReader(blob), { checkCrc32: true });
    const onprogress = vi.fn();
    const { value: first } = await reader.getEntriesGenerator({ onprogress }).next();
    expect([blob.size, await first.getData(new TextWriter())]).toEqual([zip.length, "\0"]);
    expect(onprogress.mock.calls[0][1]).toBe(66_000);
  });

  test("is refused for paths that leave it or repeat, and past the limits", async () => {
    const { session, call } = await workspace({ limits: { maxMessage: 1000, maxStorage: 10 } });
    const hash = await addFile(session, "sixsix");
    await session.saved();
    const zip = (...entries) => session.api.zipUrl(entries);
    for (const path of ["../a", "/a", "a//b", "a\\b", "C:a", ""]) {
      await expect(zip({ path })).rejects.toMatchObject({ code: "bad-request" });
    }
    await expect(zip({ path: "a" }, { path: "a", hash })).rejects.toThrow(/distinct/);
    await expect(zip({ path: "a", hash }, { path: "b", hash })).rejects.toThrow(/10 bytes/);
    await expect(zip({ path: "a", text: "x".repeat(1000) })).rejects.toThrow(/1000 bytes/);
    expect((await call("POST", "zips", { body: "{" })).status).toBe(400);
    expect((await call("POST", "zips", { body: "[]", key: "wrong" })).status).toBe(401);
    expect((await call("GET", "zips/zip-1")).status).toBe(404);
  });

  test("is cut short, and not ended, when its link is replaced on the way", async () => {
    const { relay, session, call, viewKey } = await workspace({ heartbeatMs: 50 });
    const hash = await addFile(session, "bytes");
    await session.saved();
    const { url } = await session.api.zipUrl(["a", "b"].map((path) => ({ path, hash })));
    vi.spyOn(relay.store, "readFile").mockImplementationOnce(async function* () {
      await session.api.replaceKey("view");
      const due = Date.now() + 50;
      await vi.waitUntil(() => Date.now() > due);
      yield Buffer.from("bytes");
    });
    await expect(call("GET", url, { key: viewKey }).then((r) => r.blob())).rejects.toThrow();
  });
});
