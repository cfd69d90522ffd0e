import { type Doc, type Id, ROOT, type Update } from "../../crdt/index.js";
import type { FileContent } from "../item.js";
import { currentVersions, type FileVersion, overwrittenVersions } from "./versions.js";

const PREFIX = "erased ";

/**
 * Deleting a file for good leaves this key on the root. Being in the document, it works offline and
 * reaches every client that still holds the bytes. They are not in a map of their own, since two
 * replicas could each create that map, and one would hide the other.
 */
export function erasureKey(hash: string): string {
  return PREFIX + hash;
}

/** Deleting one earlier version for good leaves this key on its file. */
export function versionErasureKey(version: Id): string {
  return PREFIX + version;
}

/**
 * Every file content that an item has or can go back to, in the tree or in the trash, by hash. Reads
 * everything.
 */
export function usedContents(doc: Doc): Map<string, FileContent> {
  const used = new Map<string, FileContent>();
  const trash = doc.trash();
  for (const [file, versions] of overwrittenVersions(doc, trash)) {
    for (const { content } of notErased(doc, file, versions)) used.set(content.hash, content);
  }
  const unread = [ROOT, ...trash];
  for (let id = unread.pop(); id; id = unread.pop()) {
    if (doc.typeOf(id) === "scalar") continue;
    for (const content of contentsOf(doc, id)) used.set(content.hash, content);
    for (const child of doc.children(id)) unread.push(child);
  }
  return used;
}

/** All of an object's concurrent versions, if it is a file. */
export function contentsOf(doc: Doc, id: Id): FileContent[] {
  return currentVersions(doc, id).map(({ content }) => content);
}

/** The versions that a file can go back to, newest first. Scans the whole history. */
export function earlierVersions(doc: Doc, file: Id): FileVersion[] {
  return notErased(doc, file, overwrittenVersions(doc).get(file) ?? []).reverse();
}

/** Whether the file's current version was deleted for good, as happens when an undo brings it back. */
export function showsErasedVersion(doc: Doc, file: Id): boolean {
  const shown = currentVersions(doc, file).at(0);
  return shown !== undefined && doc.get(file, versionErasureKey(shown.id)) !== undefined;
}

/** Whether an earlier version was deleted for good, by itself or with its file. */
export function isVersionErased(doc: Doc, file: Id, { id, content }: FileVersion): boolean {
  if (doc.get(file, versionErasureKey(id))) return true;
  return (
    doc.value(file, "erased") === true && doc.get(ROOT, erasureKey(content.hash)) !== undefined
  );
}

function notErased(doc: Doc, file: Id, overwritten: readonly FileVersion[]): FileVersion[] {
  return overwritten.filter((version) => !isVersionErased(doc, file, version));
}

/**
 * Tracks the hashes whose bytes are to be dropped everywhere: deleted for good, and used by no item.
 */
export class Erasures {
  private cache: Set<string> | undefined;
  private readonly listeners = new Set<() => void>();

  constructor(private readonly doc: Doc) {
    doc.subscribe((update) => this.onUpdate(update));
  }

  unwanted(): ReadonlySet<string> {
    if (this.cache) return this.cache;
    const erased = this.doc
      .keys(ROOT)
      .filter((key) => /^erased [0-9a-f]{64}$/.test(key))
      .map((key) => key.slice(PREFIX.length));
    const used = erased.length > 0 ? usedContents(this.doc) : undefined;
    return (this.cache = new Set(erased.filter((hash) => !used?.has(hash))));
  }

  subscribe(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  private onUpdate(update: Update): void {
    const { cache } = this;
    // Without a cached result there is nothing to invalidate, and no listener has an old one.
    if (!cache) return;
    if (update.reset || update.objects.has(ROOT)) {
      this.cache = undefined;
      for (const listener of this.listeners) listener();
    } else if (cache.size > 0) {
      for (const id of update.objects) {
        for (const { hash } of contentsOf(this.doc, id)) cache.delete(hash);
      }
    }
  }
}
