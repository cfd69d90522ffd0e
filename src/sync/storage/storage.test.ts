/** IndexedDB passes the same contract in `e2e/device.spec.ts`. */
import { cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { temporaryFolder } from "../../../server/testing/test-relay.js";
import { Doc, ROOT } from "../../crdt/index.js";
import { DocPersister } from "./doc-persister.js";
import { folderStorage } from "./folder.js";
import { memoryStorage } from "./memory.js";
import { STORAGE_CONTRACT } from "./testing/contract.js";

describe.each([
  ["memory", memoryStorage],
  ["a folder", () => folderStorage(join(temporaryFolder(), "not", "there"))],
])("in %s", (_, make) => {
  test.each(Object.entries(STORAGE_CONTRACT))("%s", (_, check) => check(make()));
});

describe("a folder", () => {
  const ID = "f".repeat(20);
  const put = (doc, value) => doc.change((tx) => tx.put(ROOT, "k", value));

  async function start(root) {
    const [doc, storage] = [new Doc(), folderStorage(root)(ID)];
    const persister = new DocPersister(doc, storage, () => ({ saved: [] }));
    return { doc, storage, persister, relay: await persister.load() };
  }

  async function withChanges(count) {
    const root = temporaryFolder();
    const opened = await start(root);
    for (let n = 1; n <= count; n++) {
      put(opened.doc, n);
      await opened.persister.flush();
    }
    const changes = join(root, ID, "changes");
    const paths = () => readdirSync(changes).map((name) => join(changes, name));
    return { root, paths, ...opened };
  }

  test("of version 1 opens whole", async () => {
    const root = temporaryFolder();
    cpSync(new URL("../../../fixtures/folder-storage-1", import.meta.url), join(root, ID), {
      recursive: true,
    });
    const { doc, storage, relay } = await start(root);
    expect([doc.toJSON(), relay]).toEqual([{ k: "tea" }, { saved: [["a", 1]], right: "edit" }]);
    const files = (await storage.listFiles()).sort((a, b) => a.size - b.size);
    const read = async ({ hash, isSent }) => [await (await storage.getFile(hash)).text(), isSent];
    expect(await Promise.all(files.map(read))).toEqual([
      ["sent", true],
      ["unsent", false],
    ]);
  });

  test("of a newer version is refused, and left as it is", async () => {
    const { root } = await withChanges(1);
    const state = join(root, ID, "state.json");
    writeFileSync(state, '{"version":2}');
    await expect(start(root)).rejects.toThrow(/newer version/);
    expect(readFileSync(state, "utf8")).toBe('{"version":2}');
  });

  test("is its owner's alone, and does not fill with small files", async () => {
    const { root, paths } = await withChanges(150);
    expect(statSync(join(root, ID)).mode & 0o777).toBe(0o700);
    expect(paths().length).toBeLessThan(30);
    expect((await start(root)).doc.toJSON()).toEqual({ k: 150 });
  });

  test.each([
    ["a file of changes is damaged", ([, second]) => writeFileSync(second, "junk")],
    ["one is missing", ([, second]) => rmSync(second)],
    ["its state is damaged", ([first]) => writeFileSync(join(first, "../../state.json"), "{")],
  ])("is whole again after the relay has been heard, when %s", async (_, harm) => {
    const { root, paths, doc } = await withChanges(3);
    harm(paths());
    const next = await start(root);
    next.doc.apply(doc.save());
    await next.persister.flush();
    const last = await start(root);
    expect([last.doc.toJSON(), last.doc.waiting]).toEqual([{ k: 3 }, 0]);
  });

  test("that is deleted under a program is written again", async () => {
    const { root, doc, storage, persister } = await withChanges(2);
    const onLoss = vi.fn();
    storage.onLoss(onLoss);
    rmSync(root, { recursive: true });
    put(doc, 3);
    await persister.flush();
    expect([(await start(root)).doc.toJSON(), onLoss.mock.calls.length]).toEqual([{ k: 3 }, 1]);
  });

  test("that cannot be written says why", async () => {
    const file = join(temporaryFolder(), "file");
    writeFileSync(file, "");
    const { persister } = await start(file);
    await persister.close();
    expect(persister.problem).toMatch(/ENOTDIR.*file/);
  });
});
