import { type Id, ROOT, type Transaction } from "../crdt/index.js";
import { newList } from "./commands.js";
import { earlierVersions, erasureKey, versionErasureKey } from "./files/erasures.js";
import { canHold } from "./item.js";
import { currentVersions, overwrittenVersions } from "./files/versions.js";
import type { Workspace } from "./workspace.js";

/** The deleted items, most recently made first. Their descendants are not listed. */
export function trashedItems(workspace: Workspace): Id[] {
  const { doc } = workspace;
  // The engine's trash also has every name that was ever replaced.
  const found = doc.trash().filter((id) => doc.typeOf(id) === "map" && lastParent(workspace, id));
  // Someone may have put an item in a folder while it was being deleted for good.
  for (const id of found) {
    if (workspace.item(id).isErased)
      for (const child of workspace.childrenOf(id)) found.push(child);
  }
  const isListed = (id: Id): boolean =>
    doc.typeOf(id) === "map" && !workspace.item(id).isErased && workspace.itemAround(id) === id;
  return found.filter(isListed).reverse();
}

/** The item that held this one, or that did when it was deleted. */
export function lastParent(workspace: Workspace, id: Id): Id | undefined {
  const location = workspace.doc.location(id);
  return location && workspace.ownerOf(location.object);
}

/** Moves a deleted item back: to where it was, or else to the nearest place that is still there. */
export function restore(workspace: Workspace, id: Id, { canBeUndone = true } = {}): void {
  const { doc } = workspace;
  if (!doc.has(id) || workspace.isInTree(id)) return;
  const { kind } = workspace.item(id);

  // Deleted items' last parents can form a cycle, so visit each only once.
  const above = new Set([lastParent(workspace, id)]);
  for (const at of above) if (at) above.add(lastParent(workspace, at));
  const destination = [...above, ROOT].find(
    (at) => at && canHold(workspace.item(at), kind) && workspace.isInTree(at),
  );

  const moveBack = (tx: Transaction): void => {
    const top = workspace.item(ROOT).childList;
    const owner =
      destination ?? (top && tx.insert(top, doc.length(top), newList("Restored tasks")));
    const list = owner && doc.get(owner, "children");
    if (!list) return;
    const location = doc.location(id);
    tx.move(id, list, location?.object === list ? Number(location.key) : doc.length(list));
  };
  if (canBeUndone) workspace.change(`restoring ${workspace.describe([id])}`, moveBack);
  else doc.change(moveBack);
}

/**
 * Deletes items and their descendants for good. The bytes of every version of their files are
 * erased, unless another item uses them. Their names stay in the history.
 */
export function erase(workspace: Workspace, ids: readonly Id[]): void {
  const { doc } = workspace;
  const items = ids.flatMap((id) => workspace.subtree(id)).filter((id) => doc.typeOf(id) === "map");
  const overwritten = overwrittenVersions(doc);
  doc.change((tx) => {
    for (const id of items) {
      for (const { content } of [...currentVersions(doc, id), ...(overwritten.get(id) ?? [])]) {
        tx.put(ROOT, erasureKey(content.hash), true);
      }
      tx.delete(id, "content");
      tx.put(id, "erased", true);
    }
    for (const id of ids) tx.remove(id);
  });
}

/** Deletes for good the earlier versions of a file that have these bytes. */
export function eraseVersion({ doc }: Workspace, file: Id, hash: string): void {
  const versions = earlierVersions(doc, file).filter(({ content }) => content.hash === hash);
  doc.change((tx) => {
    for (const { id } of versions) tx.put(file, versionErasureKey(id), true);
    tx.put(ROOT, erasureKey(hash), true);
  });
}

/** Restores an earlier version of a file, and deletes the current one for good. */
export function withdrawVersion(workspace: Workspace, file: Id, earlier: Id, now: number): void {
  const [{ content }] = currentVersions(workspace.doc, file);
  workspace.doc.change((tx) => {
    tx.move(earlier, file, "content");
    tx.put(file, "modified", now);
  });
  eraseVersion(workspace, file, content.hash);
}
