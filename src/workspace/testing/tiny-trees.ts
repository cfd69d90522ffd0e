/** Workspaces that are small enough to be written on one line of a test. */
import { Doc, type Id, ROOT } from "../../crdt/index.js";
import { add, seed } from "../commands.js";
import type { NewItem } from "../item.js";
import { Workspace } from "../workspace.js";

/** A workspace, and its items' IDs by name. */
export function holding(...items: NewItem[]): [Workspace, Record<string, Id>] {
  const workspace = new Workspace(new Doc({ actor: "a" }));
  seed(workspace.doc, "root");
  add(workspace, items, { parent: ROOT });
  workspace.undoStack.clear();
  return [
    workspace,
    Object.fromEntries(workspace.subtree(ROOT).map((id) => [workspace.nameOf(id), id])),
  ];
}

export function fork({ doc }: Workspace): Workspace {
  return new Workspace(Doc.load(doc.save(), { actor: "b" }));
}

export function merge(into: Workspace, from: Workspace): void {
  into.doc.apply(from.doc.changesSince(into.doc.version()));
}

/** The tree on one line, as in `a(b c) d`. */
export function sketch(workspace: Workspace, id = ROOT): string {
  const part = (child: Id): string =>
    workspace.nameOf(child) + (workspace.childCount(child) ? `(${sketch(workspace, child)})` : "");
  return workspace.childrenOf(id).map(part).join(" ");
}
