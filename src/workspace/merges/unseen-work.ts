/**
 * The engine lets a delete take along whatever was put in a folder at the same time. In the page its
 * author is then offered a remedy. A disk has nobody to ask, so there the work is brought back.
 */
import type { ChangeLog, Id } from "../../crdt/index.js";
import { currentVersions } from "../files/versions.js";
import { lastParent } from "../trash.js";
import { ROOT, type Workspace } from "../workspace.js";
import { keptTwinOf } from "./twins.js";

/** What a deleted item holds, itself included, that was added, edited or moved there unseen by its deleter. */
export function unseenWorkIn(workspace: Workspace, log: ChangeLog, deleted: Id): Id[] {
  const { doc } = workspace;
  const placementOf = (element: Id): Id => doc.placementOf(element) ?? element;
  const deletes = [...log.actingOn(deleted)].filter((id) => {
    const { action, predecessors } = log.operation(id);
    return action === "delete" && predecessors.includes(placementOf(deleted));
  });
  const wasSeen = (op: Id): boolean => deletes.some((each) => log.saw(each, op));

  const hasUnseenContents = (id: Id): boolean => {
    if (workspace.kindOf(id) === "file") {
      // Replicas that merge one text each write the result, and to have seen one is to have seen all.
      const versions = currentVersions(doc, id);
      const seen = versions.filter((it) => wasSeen(placementOf(it.id)));
      return versions.some(({ content }) => !seen.some((it) => it.content.hash === content.hash));
    }
    const elements = [doc.get(id, "children"), doc.get(id, "value")].flatMap((it) => it ?? []);
    for (const element of elements) {
      if (!wasSeen(placementOf(element))) return true;
      if (doc.typeOf(element) !== "scalar")
        for (const it of doc.children(element)) elements.push(it);
      else if (![...log.splicesOf(element)].every(wasSeen)) return true;
    }
    return false;
  };
  /** R7: the deleter had moved it out first, and a move into it has since made that a cycle. */
  const wasMovedOut = (id: Id): boolean =>
    [...log.actingOn(id)].some(
      (op) =>
        log.operation(op).action === "move" &&
        doc.fate(op) === "rejected" &&
        wasSeen(op) &&
        !log.saw(placementOf(id), op),
    );

  const unseen = new Set<Id>();
  const unread = deletes.length > 0 ? [deleted] : [];
  for (const id of unread) {
    const { kind, isErased } = workspace.item(id);
    if (kind === "unknown" || (isErased && kind !== "folder")) continue;
    if (!isErased && !wasSeen(placementOf(id))) {
      unseen.add(workspace.pathTo(id).find(wasMovedOut) ?? id);
    } else if (kind === "folder") for (const child of workspace.childrenOf(id)) unread.push(child);
    else if (hasUnseenContents(id)) unseen.add(id);
  }
  return [...unseen];
}

/**
 * Takes items out of the trash, each whole and in the folders that it was in. Those folders come back
 * with nothing else. Returns the items that were moved.
 */
export function bringBack(workspace: Workspace, items: readonly Id[]): Id[] {
  const { doc } = workspace;
  const whole = workspace.outermost(items).filter((id) => doc.isInTrash(id));
  /** The folder that each is to be in. A folder comes before what it holds. */
  const homes = new Map<Id, Id>();
  for (const item of whole) {
    const path = new Set([item]);
    let home = homeOf(workspace, item);
    while (doc.isInTrash(home) && !homes.has(home) && !path.has(home)) {
      path.add(home);
      home = homeOf(workspace, home);
    }
    // Deleted folders' last places can form a loop.
    if (path.has(home)) home = ROOT;
    for (const id of [...path].reverse()) {
      if (!homes.has(id)) homes.set(id, home);
      home = id;
    }
  }

  const isWhole = new Set(whole);
  const isInsideWhole = (id: Id): boolean => workspace.pathTo(id).some((at) => isWhole.has(at));
  const leftBehind = [...homes.keys()]
    .filter((id) => !isInsideWhole(id))
    .flatMap((folder) => workspace.childrenOf(folder).filter((child) => !homes.has(child)));
  const moves = [...homes].flatMap(([id, home]) => {
    const list = workspace.item(home).childList;
    return list && workspace.parentOf(id) !== home ? [[id, list] as const] : [];
  });
  doc.change((tx) => {
    for (const id of leftBehind) tx.remove(id);
    for (const [id, list] of moves) {
      const last = doc.location(id);
      tx.move(id, list, last?.object === list ? Number(last.key) : doc.length(list));
    }
  });
  return moves.map(([id]) => id);
}

/** Its last folder, unless that was deleted for good or merged into its twin. */
function homeOf(workspace: Workspace, id: Id): Id {
  const passed = new Set([id]);
  for (let at = lastParent(workspace, id); at && !passed.has(at);) {
    passed.add(at);
    const twin = keptTwinOf(workspace, at);
    const { kind, isErased, childList } = workspace.item(at);
    if (!twin && !isErased && kind === "folder" && childList) return at;
    at = twin ?? lastParent(workspace, at);
  }
  return ROOT;
}
