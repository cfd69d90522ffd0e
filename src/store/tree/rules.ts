/** How each kind of tree on screen turns the document into rows. */
import type { JsonTree } from "../../workspace/json/json-tree.js";
import type { Found } from "../../workspace/views/search.js";
import { type Order, sortItems } from "../../workspace/views/sorting.js";
import type { Workspace } from "../../workspace/workspace.js";
import type { OutlineRules } from "./outline.js";

export function explorerRules(workspace: Workspace, order: Order): OutlineRules {
  return {
    canUnfold: (id) => workspace.kindOf(id) === "folder",
    startsUnfolded: false,
    isOrdered: () => order === "manual",
    arrange: order === "manual" ? undefined : (parent) => sortItems(workspace, parent, order),
  };
}

export function folderRules(workspace: Workspace, order: Order): OutlineRules {
  return { ...explorerRules(workspace, order), canUnfold: () => false };
}

export function taskRules(workspace: Workspace, hidesDone: boolean): OutlineRules {
  return {
    canUnfold: (id) => workspace.kindOf(id) === "task",
    startsUnfolded: true,
    isOrdered: () => true,
    arrange: hidesDone
      ? (parent) => workspace.childrenOf(parent).filter((id) => !workspace.item(id).done)
      : undefined,
  };
}

export function valueRules(tree: JsonTree): OutlineRules {
  return {
    canUnfold: (id) => tree.canHold(id),
    startsUnfolded: true,
    isOrdered: (parent) => tree.typeOf(parent) === "list",
    canReplace: (id) => tree.keyOf(id) !== undefined,
  };
}

export function foundRules({ children, matches }: Found): OutlineRules {
  return {
    canUnfold: (id) => children.has(id),
    startsUnfolded: true,
    isOrdered: () => false,
    arrange: (parent) => children.get(parent) ?? [],
    // The rows above a match only say where it is, and hold much that does not show.
    selectable: new Set(matches),
  };
}
