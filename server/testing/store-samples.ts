/** What tests put in a store, and how they read it back. */
import { createHash } from "node:crypto";
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { newAccess } from "../access.js";
import type { Entry, FileOutcome, Store } from "../storage/store.js";

export const ID = "a".repeat(20);
export const OTHER_ID = "b".repeat(20);
export const access = newAccess("key");

export function sha256(bytes: string | Uint8Array): string {
  return createHash("sha256").update(bytes).digest("hex");
}

export function entry(actor: string, seq: number, bytes = Buffer.from(`${actor} ${seq}`)): Entry {
  return { actor, seq, fingerprint: -seq, size: bytes.length, bytes };
}

export function putFile(
  store: Store,
  content: string | Buffer,
  { id = ID, maxStorage = Infinity } = {},
): Promise<FileOutcome> {
  return store.putFile(id, sha256(content), Readable.from(Buffer.from(content)), maxStorage);
}

export function readFile(store: Store, hash: string, start: number, end: number): Promise<Buffer> {
  return buffer(store.readFile(ID, hash, start, end));
}

/** All that a store holds, as a value to compare. */
export async function contentsOf(store: Store): Promise<unknown[]> {
  const contents = [];
  for (const workspace of await store.listWorkspaces()) {
    const { id, head } = workspace;
    const files: Record<string, string> = {};
    for (const [hash, size] of (await store.getInventory(id))?.files ?? []) {
      files[hash] = sha256(await buffer(store.readFile(id, hash, 0, size)));
    }
    const changes = (await store.readChanges(id, 0, head)).map(sha256);
    contents.push({ workspace, files, changes, summaries: await store.readSummaries(id, 0, head) });
  }
  return contents;
}
