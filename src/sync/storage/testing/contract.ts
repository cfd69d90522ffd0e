/** What every kind of storage must do. It uses no test runner, so that a browser can run it too. */
import { Doc, ROOT } from "../../../crdt/index.js";
import { hashBlob } from "../../files/hashing.js";
import { DocPersister } from "../doc-persister.js";
import type { RelayState, StorageProvider, WorkspaceStorage } from "../storage.js";

const [ONE, OTHER] = ["1".repeat(20), "2".repeat(20)];
const RELAY: RelayState = { saved: [["__proto__", 2]], right: "edit", batchFormat: 2 };
const ADD = { isUrgent: true, replace: false };

function expectSame(actual: unknown, expected: unknown): void {
  const [found, wanted] = [JSON.stringify(actual), JSON.stringify(expected)];
  if (found !== wanted) throw new Error(`Expected ${wanted}, but found ${found}.`);
}

function put(doc: Doc, key: string, value: string | number): void {
  doc.change((tx) => tx.put(ROOT, key, value));
}

/** Opens the storage as a program does when it starts. */
async function start(open: StorageProvider, id = ONE): Promise<[Doc, WorkspaceStorage]> {
  const [doc, storage] = [new Doc(), open(id)];
  const persister = new DocPersister(doc, storage, () => RELAY);
  await persister.load();
  expectSame([persister.problem, doc.waiting], [undefined, 0]);
  return [doc, storage];
}

async function stored(open: StorageProvider, id = ONE): Promise<unknown> {
  const [doc, storage] = await start(open, id);
  storage.close();
  return doc.toJSON();
}

async function filesIn(storage: WorkspaceStorage): Promise<unknown> {
  const files = (await storage.listFiles()).sort((a, b) => a.size - b.size);
  const texts = await Promise.all(files.map(async (f) => (await storage.getFile(f.hash))?.text()));
  return files.map(({ size, isSent }, at) => [texts[at], size, isSent]);
}

/** Each case is given storage that is empty. */
export const STORAGE_CONTRACT: Record<string, (open: StorageProvider) => Promise<void>> = {
  async "it starts empty"(open) {
    const storage = open(ONE);
    expectSame(await storage.load(), { batches: [] });
    expectSame([await storage.listFiles(), await storage.getFile("0".repeat(64))], [[], undefined]);
  },

  async "changes, splices and the relay's state outlast closing"(open) {
    const [doc, storage] = await start(open);
    put(doc, "k", "te");
    await storage.keep(doc, { saved: [] }, ADD);
    doc.change((tx) => tx.splice(ROOT, "k", 2, 0, "a"));
    await storage.keep(doc, RELAY, { ...ADD, isUrgent: false });
    storage.close();
    expectSame([await stored(open), (await open(ONE).load()).relay], [{ k: "tea" }, RELAY]);
  },

  async "a change is stored once, however often it is kept or opened"(open) {
    const [doc, storage] = await start(open);
    put(doc, "k", "x".repeat(10_000));
    for (let n = 0; n < 3; n++) await storage.keep(doc, RELAY, ADD);
    const [again, reopened] = await start(open);
    await reopened.keep(again, RELAY, ADD);
    expectSame((await open(ONE).load()).batches.length, 1);
  },

  async "two programs that write at once both keep their work, through many small writes"(open) {
    const programs = [await start(open), await start(open)];
    const write = async ([doc, storage]: [Doc, WorkspaceStorage], at: number): Promise<void> => {
      for (let n = 1; n <= 80; n++) {
        put(doc, `program ${at}`, n);
        await storage.keep(doc, RELAY, { ...ADD, isUrgent: false });
      }
    };
    await Promise.all(programs.map(write));
    expectSame(await stored(open), { "program 0": 80, "program 1": 80 });
  },

  async "a replaced history is gone"(open) {
    const [doc, storage] = await start(open);
    put(doc, "old", 1);
    await storage.keep(doc, RELAY, ADD);
    const mended = new Doc({ actor: doc.actor });
    put(mended, "new", 1);
    await storage.keep(mended, RELAY, { ...ADD, replace: true });
    put(mended, "new", 2);
    await storage.keep(mended, RELAY, ADD);
    expectSame(await stored(open), { new: 2 });
  },

  async "files are kept with whether they were sent, until they are dropped"(open) {
    const [empty, one, two] = await Promise.all(
      ["", "1", "22"].map((t) => hashBlob(new Blob([t]))),
    );
    const storage = open(ONE);
    await storage.putFiles([empty, one], false);
    await storage.putFiles([two], true);
    expectSame(await filesIn(open(ONE)), [
      ["", 0, false],
      ["1", 1, false],
      ["22", 2, true],
    ]);
    await storage.markFiles([one.hash, "0".repeat(64)], true);
    await storage.markFiles([two.hash], false);
    await storage.dropFiles([empty.hash, "0".repeat(64)]);
    expectSame(await filesIn(open(ONE)), [
      ["1", 1, true],
      ["22", 2, false],
    ]);
    expectSame(await storage.getFile(empty.hash), undefined);
  },

  async "a wipe removes one workspace and no other, and the next write is whole"(open) {
    const file = await hashBlob(new Blob(["1"]));
    const [[doc, storage], [otherDoc, other]] = [await start(open), await start(open, OTHER)];
    put(doc, "one", 1);
    put(otherDoc, "other", 1);
    await Promise.all([storage.keep(doc, RELAY, ADD), other.keep(otherDoc, RELAY, ADD)]);
    await Promise.all([storage.putFiles([file], true), other.putFiles([file], true)]);
    await storage.wipe();
    expectSame([await stored(open), await filesIn(open(ONE))], [{}, []]);
    expectSame([await stored(open, OTHER), await filesIn(other)], [{ other: 1 }, [["1", 1, true]]]);
    put(doc, "one", 2);
    await storage.keep(doc, RELAY, ADD);
    expectSame(await stored(open), { one: 2 });
  },
};
