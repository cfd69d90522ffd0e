/** What the things that people do mean in the document. Each command is one change. */
import { type Doc, type Id, ROOT, type Transaction } from "../crdt/index.js";
import { canHold, type Kind, type NewItem } from "./item.js";
import type { Workspace } from "./workspace.js";

export const MAX_NAME_LENGTH = 2000;

/** A command that cannot be carried out, with the reason in words for the user. */
export class CommandError extends Error {
  override readonly name = "CommandError";
}

/** A place among an item's children, in IDs so that it stays true while others edit. */
export interface Place {
  readonly parent: Id;
  /** Undefined is the end. */
  readonly before?: Id;
}

/** Writes a new workspace's first content. Only its creator calls this, and only once. */
export function seed(doc: Doc, name: string): void {
  doc.change((tx) => {
    tx.put(ROOT, "name", name);
    tx.put(ROOT, "children", []);
  });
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
  for (const { kind, name } of items) {
    checkName(name);
    throwIf(whyNotHold(workspace, place.parent, kind));
  }
  const { list, index } = resolve(workspace, place);
  return workspace.doc.change((tx) => items.map((item, at) => tx.insert(list, index + at, item)));
}

export function rename(workspace: Workspace, id: Id, name: string): void {
  checkName(name);
  if (name !== workspace.item(id).name) workspace.doc.change((tx) => tx.put(id, "name", name));
}

export function setDone(workspace: Workspace, id: Id, done: boolean): void {
  workspace.doc.change((tx) => tx.put(id, "done", done));
}

/** Puts an item in the trash, with all that it holds. */
export function remove(workspace: Workspace, id: Id): void {
  workspace.doc.change((tx) => removeIn(tx, workspace, id));
}

export function removeIn(tx: Transaction, { doc }: Workspace, id: Id): void {
  const location = doc.location(id);
  if (location?.state === "shown") tx.delete(location.object, location.key);
}

/** One move operation, so the item keeps its identity. False if it is there already. */
export function move(workspace: Workspace, id: Id, place: Place): boolean {
  if (!workspace.isInTree(id)) throw new CommandError("Someone has just deleted that item.");
  throwIf(whyNotMove(workspace, id, place.parent));
  const { list, index } = resolve(workspace, place);
  const from = workspace.positionOf(id);
  const isSameList = from?.parent === place.parent;
  const finalIndex = isSameList && from.index < index ? index - 1 : index;
  // A needless move could still overrule someone else's.
  if (isSameList && from.index === finalIndex) return false;
  workspace.doc.change((tx) => tx.move(id, list, finalIndex));
  return true;
}

export function whyNotMove(workspace: Workspace, id: Id, parent: Id): string | undefined {
  const { kind } = workspace.item(id);
  if (!workspace.doc.has(id) || !workspace.doc.contains(id, parent)) {
    return whyNotHold(workspace, parent, kind);
  }
  return `A ${kind} cannot go inside itself.`;
}

export function whyNotHold(workspace: Workspace, parent: Id, kind: Kind): string | undefined {
  if (canHold(workspace.item(parent), kind)) return undefined;
  if (!workspace.item(parent).childList) return "That item cannot hold others.";
  return kind === "task" ? "A task goes in a list." : "A list holds only tasks.";
}

function resolve(workspace: Workspace, { parent, before }: Place): { list: Id; index: number } {
  const list = workspace.item(parent).childList;
  const neighbour = before && workspace.positionOf(before);
  if (!list || !workspace.isInTree(parent) || (before && neighbour?.parent !== parent)) {
    throw new CommandError("Someone has just moved or deleted the place where that was to go.");
  }
  return { list, index: neighbour?.index ?? workspace.doc.length(list) };
}

function checkName(name: string): void {
  if (name === "") throw new CommandError("A name cannot be empty.");
  if (name.length > MAX_NAME_LENGTH) {
    throw new CommandError(`A name can have up to ${MAX_NAME_LENGTH} characters.`);
  }
}

function throwIf(reason: string | undefined): void {
  if (reason) throw new CommandError(reason);
}
