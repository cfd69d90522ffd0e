import type { Place } from "./commands.js";
import type { Id } from "./item.js";
import { ROOT, type Workspace } from "./workspace.js";

/** Just below an item, or at the top level if that has been deleted. */
export function placeAfter(workspace: Workspace, id: Id): Place {
  const position = workspace.isInTree(id) ? workspace.positionOf(id) : undefined;
  if (!position) return { parent: ROOT };
  const { parent, index } = position;
  return { parent, before: workspace.childAt(parent, index + 1) };
}

/**
 * `place`, or the top level if its parent was deleted while the files to put there were being read.
 */
export function nearestPlace(workspace: Workspace, place: Place): Place {
  return workspace.isInTree(place.parent) ? inSameParent(workspace, place) : { parent: ROOT };
}

/** The place itself, or the end of its parent if the item that it was before has gone. */
export function inSameParent(workspace: Workspace, { parent, before }: Place): Place {
  return before && workspace.parentOf(before) === parent ? { parent, before } : { parent };
}
