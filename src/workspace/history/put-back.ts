/**
 * Reverts the workspace, or one item, to a past state. The document keeps every element, so this
 * moves each back from wherever it is now, and identities are kept. Only spliced text is written
 * again.
 */
import { ChangeLog, type Doc, type Id, type DocTransaction } from "../../crdt/index.js";
import { CommandError } from "../command-error.js";
import { newList } from "../commands.js";
import { erasureKey, usedContents } from "../files/erasures.js";
import { canHold, parseContent } from "../item.js";
import { moveBefore } from "../element-edits.js";
import { writeText } from "../text/write-text.js";
import { ROOT, type Workspace } from "../workspace.js";
import { longestIncreasing } from "./longest-increasing.js";

export interface PutBack {
  /** False if there was nothing to revert. */
  readonly hasChanged: boolean;
  /** The items that could not come back, or not with their contents: they were deleted for good. */
  readonly lost: readonly Id[];
}

/** What has been made since goes to the trash. */
export function putAllBack(workspace: Workspace, past: Workspace): PutBack {
  if (!past.isReady) throw new CommandError("The workspace had not been started then.");
  return workspace.change("putting everything back", (tx) =>
    new Reversion(workspace, past, tx, "trash").run(ROOT),
  );
}

/**
 * Reverts an item's place, fields and descendants. Items that have been added to it since stay
 * there.
 */
export function putItemBack(workspace: Workspace, past: Workspace, item: Id): PutBack {
  const { doc } = workspace;
  const name = past.describe([item]);
  if (item === ROOT || !past.isInTree(item)) throw new CommandError(`${name} was not there then.`);
  if (workspace.item(item).isErased) {
    throw new CommandError(`${name} was deleted for good, and cannot come back.`);
  }
  const parent = destinationFor(workspace, past, item);
  const siblings = past.childrenOf(past.parentOf(item) ?? ROOT);
  const top = workspace.item(ROOT).childList;
  const list = parent && workspace.item(parent).childList;

  return workspace.change(`putting ${name} back`, (tx) => {
    const made = !list && top && tx.insert(top, doc.length(top), newList("Restored tasks"));
    const destination = made ? doc.get(made, "children") : list;
    if (!destination) throw new CommandError("There is nowhere to put that.");
    const hasMoved = placeAmong(doc, tx, item, destination, siblings);
    const { hasChanged, lost } = new Reversion(workspace, past, tx, "keep").run(item);
    return { hasChanged: hasChanged || hasMoved, lost };
  });
}

/** The nearest of the item's old ancestors that is in the tree, and is not about to go inside it. */
function destinationFor(workspace: Workspace, past: Workspace, item: Id): Id | undefined {
  const { kind } = past.item(item);
  const isToGoInside = (id: Id): boolean => past.doc.has(id) && past.doc.contains(item, id);
  return past
    .pathTo(item)
    .findLast(
      (at) =>
        canHold(workspace.item(at), kind) &&
        workspace.isInTree(at) &&
        !workspace.pathTo(at).some(isToGoInside),
    );
}

/** Puts an item between the nearest of its old siblings that are in `list`. False if it is there. */
function placeAmong(
  doc: Doc,
  tx: DocTransaction,
  item: Id,
  list: Id,
  siblings: readonly Id[],
): boolean {
  const indexOf = (id: Id): number => Number(doc.location(id)?.key);
  const isHere = (id: Id): boolean => doc.parent(id) === list;
  const previous = siblings.slice(0, siblings.indexOf(item)).findLast(isHere);
  const next = siblings.slice(siblings.indexOf(item) + 1).find(isHere);
  const isInOrder =
    isHere(item) &&
    (!previous || indexOf(previous) < indexOf(item)) &&
    (!next || indexOf(item) < indexOf(next));
  if (isInOrder) return false;
  return moveBefore(
    doc,
    tx,
    [item],
    list,
    previous ? doc.get(list, indexOf(previous) + 1) : (next ?? doc.get(list, 0)),
  );
}

/**
 * Works from the top down, so each destination is in its final place and no move makes a cycle. It
 * reads the present from the document alone, as a Workspace does not follow a change until that ends.
 */
class Reversion {
  private hasChanged = false;
  private readonly lost: Id[] = [];
  /**
   * Elements in an object that did not hold them then. Any that is not moved back is deleted at the
   * end.
   */
  private readonly extras: { element: Id; object: Id }[] = [];
  private used: ReadonlyMap<string, unknown> | undefined;

  private readonly doc: Doc;

  constructor(
    private readonly workspace: Workspace,
    private readonly past: Workspace,
    private readonly tx: DocTransaction,
    private readonly addedItems: "keep" | "trash",
  ) {
    this.doc = workspace.doc;
  }

  run(top: Id): PutBack {
    const { doc, past } = this;
    const objects = [top].filter((id) => doc.typeOf(id) !== "scalar");
    for (const object of objects) {
      const then = past.doc.children(object);
      const isList = doc.typeOf(object) === "list";
      const wanted = isList ? then.filter((id) => !this.isErased(id)) : then;
      const now = doc.children(object);
      if (!isList) this.revertMap(object, isSame(then, now));
      else if (!isSame(wanted, now)) this.revertList(object, wanted, now);
      for (const id of wanted) if (doc.typeOf(id) !== "scalar") objects.push(id);
    }
    for (const { element, object } of this.extras) {
      if (doc.parent(element) !== object) continue;
      this.tx.remove(element);
      this.hasChanged = true;
    }
    this.revertTexts(top);
    return { hasChanged: this.hasChanged, lost: this.lost };
  }

  /** A string that is back in its place may have been spliced since. */
  private revertTexts(top: Id): void {
    const { doc, past } = this;
    for (const string of new ChangeLog(doc).splicedStrings()) {
      const location = doc.location(string);
      if (!past.doc.has(string) || !past.doc.contains(top, string)) continue;
      const text = past.doc.toJSON(string);
      if (location?.state !== "shown" || doc.isInTrash(string)) continue;
      if (typeof text !== "string" || text === doc.toJSON(string)) continue;
      writeText(this.workspace, this.tx, location.object, location.key, text);
      this.hasChanged = true;
    }
  }

  /** Moves as few as it can, since a needless move could overrule someone else's. */
  private revertList(list: Id, wanted: readonly Id[], now: readonly Id[]): void {
    const { doc, past } = this;
    const indexes = new Map(now.map((id, at) => [id, at]));
    const staying = longestIncreasing(wanted.flatMap((id) => indexes.get(id) ?? []));
    for (let at = wanted.length - 1; at >= 0; at--) {
      if (!staying.has(indexes.get(wanted[at]) ?? -1)) {
        if (moveBefore(doc, this.tx, [wanted[at]], list, wanted.at(at + 1))) this.hasChanged = true;
      }
      indexes.delete(wanted[at]);
    }
    const owner = past.ownerOf(list);
    const holdsItems = owner !== undefined && past.itemAround(owner) === owner;
    if (holdsItems && this.addedItems === "keep") return;
    for (const element of indexes.keys()) {
      // An old item that is not moved back has lost its old parent for good, so it stays here.
      const isOld = holdsItems && past.doc.has(element) && past.isInTree(element);
      if (!isOld) this.extras.push({ element, object: list });
    }
  }

  private revertMap(map: Id, hasSameValues: boolean): void {
    const { doc, past } = this;
    const [keysThen, keysNow] = [past.doc.keys(map), doc.keys(map)];
    if (hasSameValues && isSame(keysThen, keysNow)) return;
    for (const key of new Set([...keysThen, ...keysNow])) {
      const [then, now] = [past.doc.get(map, key), doc.get(map, key)];
      // Deleting for good is never reverted.
      if (then === now || (key.startsWith(erasureKey("")) && past.itemAround(map) === map))
        continue;
      if (!then) {
        if (now) this.extras.push({ element: now, object: map });
      } else if (key === "content" && this.hasNoBytes(then)) this.lost.push(map);
      else if (!now || !this.isEqualNewScalar(now, then)) {
        this.tx.move(then, map, key);
        this.hasChanged = true;
      }
    }
  }

  /** Whether `now` is a scalar that was written since, with the same value as `then`. */
  private isEqualNewScalar(now: Id, then: Id): boolean {
    const { doc } = this;
    const areScalars = doc.typeOf(now) === "scalar" && doc.typeOf(then) === "scalar";
    return (
      areScalars &&
      !this.past.doc.has(now) &&
      Object.is(doc.toJSON(now), this.past.doc.toJSON(then))
    );
  }

  /** Whether the item has been deleted for good since. If so, it is added to `lost`. */
  private isErased(id: Id): boolean {
    const { doc, past } = this;
    const mark = doc.typeOf(id) === "map" ? doc.get(id, "erased") : undefined;
    if (!mark || mark === past.doc.get(id, "erased") || past.itemAround(id) !== id) return false;
    this.lost.push(id);
    return true;
  }

  private hasNoBytes(version: Id): boolean {
    const { doc } = this;
    const hash = parseContent(doc.toJSON(version))?.hash;
    if (!hash || !doc.get(ROOT, erasureKey(hash))) return false;
    return !(this.used ??= usedContents(doc)).has(hash);
  }
}

function isSame(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((text, at) => text === b[at]);
}
