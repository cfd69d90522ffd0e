/** The browser's storage by itself, for `device.spec.ts` to run in a page. */
import { batchFormat, Doc, joinBatches, ROOT, splitBatch } from "../../src/crdt/index.js";
import { IndexedDbStorage } from "../../src/sync/storage/browser/indexeddb.js";
import { DocPersister } from "../../src/sync/storage/doc-persister.js";
import { STORAGE_CONTRACT } from "../../src/sync/storage/testing/contract.js";
import { mendFork } from "../../src/sync/changes/fork.js";
import { VersionVector } from "../../src/protocol/version-vector.js";
import { fingerprintOf } from "../../src/protocol/messages.js";

export { Doc };

/** The names of the contract's cases that fail in IndexedDB, each with its error. */
export async function failuresOfContract() {
  const failures = [];
  for (const [name, check] of Object.entries(STORAGE_CONTRACT)) {
    const open = (workspace) => new IndexedDbStorage(`${name} ${workspace}`);
    await check(open).catch((error) => failures.push(`${name}: ${error.message}`));
  }
  return { cases: Object.keys(STORAGE_CONTRACT).length, failures };
}

export const put = (doc, key, value) => doc.change((tx) => tx.put(ROOT, key, value));
export const type = (doc, text) =>
  doc.change((tx) => tx.splice(ROOT, "k", doc.value(ROOT, "k").length, 0, text), { time: 1 });

/** Stores `doc` as a page would that dies after so many transactions. False if it did die. */
export async function keep(workspace, doc, { replace = false, writes = Infinity } = {}) {
  const { transaction } = IDBDatabase.prototype;
  const device = new IndexedDbStorage(workspace);
  await device.load();
  IDBDatabase.prototype.transaction = function (stores, mode, options) {
    if (mode === "readwrite" && writes-- <= 0) throw new Error("The page has died.");
    return transaction.call(this, stores, mode, options);
  };
  try {
    await device.keep(doc, { saved: [] }, { isUrgent: false, replace });
    return true;
  } catch (error) {
    if (writes >= 0) throw error;
    return false;
  } finally {
    IDBDatabase.prototype.transaction = transaction;
    device.close();
  }
}

/** The document that a new page would open. */
export async function reopen(workspace) {
  const [doc, device] = [new Doc(), new IndexedDbStorage(workspace)];
  await new DocPersister(doc, device, () => ({ saved: [] })).load();
  device.close();
  return doc;
}

export const wipe = (workspace) => new IndexedDbStorage(workspace).wipe();

const result = (request) => new Promise((ok) => (request.onsuccess = () => ok(request.result)));

async function withStore(name, store, act) {
  const database = await result(indexedDB.open(name));
  const outcome = await result(act(database.transaction(store, "readwrite").objectStore(store)));
  database.close();
  return outcome;
}

const keysOf = (workspace) => IDBKeyRange.bound([workspace], [workspace, []]);

export const records = (name, workspace) =>
  withStore(name, "batches", (store) => store.getAll(keysOf(workspace)));

/** What an old page would make of the first database. */
export async function asOldPageReads(workspace) {
  const batch = joinBatches(await records("regraft", workspace));
  const doc = Doc.load(batch);
  return { format: batchFormat(batch), waiting: doc.waiting, json: doc.toJSON() };
}

/** As an old page wipes a workspace. */
export async function wipeFirst(workspace) {
  await withStore("regraft", "batches", (store) => store.delete(keysOf(workspace)));
  await withStore("regraft", "workspaces", (store) => store.delete(workspace));
}

/** Mends `doc`, if it has forked from `theirs`. */
export function mend(doc, theirs) {
  const fingerprints = splitBatch(theirs.save()).map(({ bytes }) => fingerprintOf(bytes));
  const mended = mendFork(
    doc,
    "a",
    fingerprints,
    new VersionVector(Object.entries(theirs.version())),
  );
  if (mended) doc.reset(mended.history);
  return doc;
}
