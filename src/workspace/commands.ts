/** The commands on items: add, rename, move, copy and delete. Each is one change to the document. */
import {
  type Doc,
  type DocTransaction,
  type Id,
  type Json,
  type JsonMap,
  ROOT,
} from "../crdt/index.js";
import type { Hierarchy, RowKind } from "./hierarchy.js";
import type { NewItem } from "./item.js";
import { fitName, whyNotName } from "./names.js";
import { gapBefore, moveBefore } from "./element-edits.js";
import { quote } from "./quoting.js";
import { writeText } from "./text/write-text.js";
import { difference } from "./text/difference.js";
import { CommandError } from "./command-error.js";
import type { Workspace } from "./workspace.js";

/** A place among an item's children, in IDs so that it stays true while others edit. */
export interface Place {
  readonly parent: Id;
  /** Undefined is the end. */
  readonly before?: Id;
}

/** One item, or several in the order that they are to keep. */
export type Which = Id | readonly Id[];

/** Writes a new workspace's first content. Only its creator calls this, and only once. */
export function seed(doc: Doc, name: string): void {
  throwIf(whyNotName(name, "folder"));
  doc.change((tx) => {
    tx.put(ROOT, "name", name);
    tx.put(ROOT, "children", []);
    tx.put(ROOT, "liveText", true);
  });
}

/** From now on text is spliced, which clients from before live text cannot read. It cannot be undone. */
export function turnOnLiveText({ doc }: Workspace): void {
  doc.change((tx) => tx.put(ROOT, "liveText", true));
}

export function newFolder(name: string, children: NewItem[] = []): NewItem {
  return { kind: "folder", name, children };
}

export function newList(name: string, children: NewItem[] = []): NewItem {
  return { kind: "list", name, children };
}

export function newTask(name: string, children: NewItem[] = [], done = false): NewItem {
  return { kind: "task", name, done, children };
}

export function add(workspace: Workspace, items: readonly NewItem[], place: Place): Id[] {
  checkNames(items);
  for (const { kind } of items) throwIf(workspace.whyNotHold(place.parent, kind));
  const label = `adding ${items.length === 1 ? quote(items[0].name) : `${items.length} items`}`;
  return insertAll(workspace, label, items, place);
}

export function rename(workspace: Workspace, id: Id, name: string): void {
  const { kind, text } = workspace.item(id);
  throwIf(whyNotName(name, kind));
  if (name === text) return;
  workspace.change(`renaming ${workspace.describe([id])}`, (tx) =>
    writeName(workspace, tx, id, name),
  );
}

/**
 * With live text, a pure insertion or deletion is spliced, and merges with concurrent edits. Any other
 * edit replaces the whole name, or two new names for one file would run together. A task's name is
 * always spliced, since someone may be typing in it.
 */
export function writeName(workspace: Workspace, tx: DocTransaction, id: Id, name: string): void {
  const { kind, text } = workspace.item(id);
  const edit = difference(text, name);
  const merges = kind === "task" || edit.deleteCount === 0 || edit.text === "";
  if (merges) writeText(workspace, tx, id, "name", name);
  else tx.put(id, "name", name);
}

export function setNote(workspace: Workspace, id: Id, note: string): void {
  if (note === workspace.item(id).note) return;
  workspace.change(`the note on ${workspace.describe([id])}`, (tx) =>
    writeText(workspace, tx, id, "note", note),
  );
}

export function setDone(workspace: Workspace, which: Which, done: boolean): void {
  const ids = [which].flat().filter((id) => workspace.item(id).done !== done);
  if (ids.length === 0) return;
  workspace.change(`${done ? "ticking" : "unticking"} ${workspace.describe(ids)}`, (tx) => {
    for (const id of ids) tx.put(id, "done", done);
  });
}

/** Puts items in the trash, with all that they hold. */
export function remove(workspace: Workspace, which: Which): void {
  const ids = workspace.outermost([which].flat());
  workspace.change(`deleting ${workspace.describe(ids)}`, (tx) => {
    for (const id of ids) tx.remove(id);
  });
}

/** One move operation for each, so they keep their identity. False if they are there already. */
export function move(workspace: Workspace, which: Which, place: Place): boolean {
  const ids = workspace.outermost([which].flat());
  if (!ids.every((id) => workspace.isInTree(id))) {
    throw new CommandError(
      `Someone has just deleted ${ids.length > 1 ? "one of those" : "that item"}.`,
    );
  }
  throwIf(whyNotMove(workspace, ids, place.parent));
  const list = listAt(workspace, place);
  return workspace.change(`moving ${workspace.describe(ids)}`, (tx) =>
    moveBefore(workspace.doc, tx, ids, list, place.before),
  );
}

/** Makes new items like these. A copy beside its original says so in its name. */
export function copy(workspace: Workspace, which: Which, place: Place): Id[] {
  const ids = workspace.outermost([which].flat());
  const copies = ids.map((id): Json => {
    const { kind, name, isErased } = workspace.item(id);
    if (isErased) throw new CommandError(`${workspace.describe([id])} was deleted for good.`);
    throwIf(workspace.whyNotHold(place.parent, kind));
    const json = workspace.doc.toJSON(id);
    const isBeside =
      kind !== "task" && kind !== "unknown" && workspace.parentOf(id) === place.parent;
    if (!isBeside) return json;
    // Only a map has a kind.
    return { ...(json as JsonMap), name: fitName(name, kind, " copy") };
  });
  return insertAll(workspace, `copying ${workspace.describe(ids)}`, copies, place);
}

export function whyNotMove(hierarchy: Hierarchy, which: Which, parent: Id): string | undefined {
  const path = new Set(hierarchy.pathTo(parent));
  for (const id of [which].flat()) {
    const kind = hierarchy.kindOf(id);
    const reason = path.has(id) ? intoItself(kind) : hierarchy.whyNotHold(parent, kind);
    if (reason) return reason;
  }
  return undefined;
}

export function intoItself(kind: RowKind): string {
  return `A ${kind} cannot go inside itself.`;
}

/** Throws if `parent` has been deleted, or `before` has left it, since the place was chosen. */
export function checkPlace(hierarchy: Hierarchy, { parent, before }: Place): void {
  const isGone = !hierarchy.doc.has(parent) || hierarchy.doc.isInTrash(parent);
  if (isGone || (before && hierarchy.parentOf(before) !== parent)) {
    throw new CommandError("Someone has just moved or deleted the place where that was to go.");
  }
}

export function throwIf(reason: string | undefined): void {
  if (reason) throw new CommandError(reason);
}

function insertAll(
  workspace: Workspace,
  label: string,
  items: readonly Json[],
  place: Place,
): Id[] {
  const list = listAt(workspace, place);
  const gap = gapBefore(workspace.doc, list, place.before);
  return workspace.change(label, (tx) => items.map((item, at) => tx.insert(list, gap + at, item)));
}

function listAt(workspace: Workspace, place: Place): Id {
  checkPlace(workspace, place);
  const list = workspace.item(place.parent).childList;
  if (!list) throw new CommandError("That item cannot hold others.");
  return list;
}

/** Checks all that is inside the items too. A new task may be blank, like one that is being typed. */
function checkNames(items: readonly NewItem[]): void {
  const all = [...items];
  for (const item of all) {
    if (item.kind !== "task") throwIf(whyNotName(item.name, item.kind));
    if (item.kind === "folder") for (const child of item.children) all.push(child);
  }
}
