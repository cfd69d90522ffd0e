/** Where a drop lands. It is all pure, and shared by the mouse, touch, the desktop and the keyboard. */
import { type Place, whyNotMove } from "../workspace/commands.js";
import { canHold, type Id, type Kind } from "../workspace/item.js";
import type { Outline, Row } from "./outline.js";

/** What is being dragged. Files from the desktop have no ID yet. */
export interface Cargo {
  readonly kind: Kind;
  readonly id?: Id;
}

/** The pointer over a tree, in rows from its top and in levels of indentation from its edge. */
export interface Spot {
  readonly row: number;
  readonly level: number;
}

export type DropTarget =
  | { readonly type: "into"; readonly place: Place }
  /** The line is drawn above the row `gap`, indented to `depth`. */
  | {
      readonly type: "between";
      readonly place: Place;
      readonly gap: number;
      readonly depth: number;
    }
  | { readonly type: "impossible"; readonly reason: string };

/** The middle of a row that can hold the cargo drops into it, and its outer quarters beside it. */
export function locateDrop(outline: Outline, cargo: Cargo, spot: Spot): DropTarget {
  const { workspace } = outline;
  const target = aim(outline, cargo, spot);
  const reason = cargo.id
    ? whyNotMove(workspace, cargo.id, target.place.parent)
    : workspace.whyNotHold(target.place.parent, cargo.kind);
  return reason ? { type: "impossible", reason } : target;
}

function aim(outline: Outline, cargo: Cargo, spot: Spot): Exclude<DropTarget, { reason: string }> {
  const { workspace } = outline;
  const index = Math.floor(Math.max(0, spot.row));
  let row = outline.rowAt(index);
  if (!row)
    return { type: "between", place: { parent: outline.root }, gap: outline.length, depth: 0 };

  const part = spot.row - index;
  const fitsInside = row.id !== cargo.id && canHold(workspace.item(row.id), cargo.kind);
  const fitsBeside = canHold(workspace.item(row.parent), cargo.kind);
  if (fitsInside && (!fitsBeside || (part >= 0.25 && part <= 0.75))) {
    return { type: "into", place: { parent: row.id } };
  }
  if (part < 0.5) return { type: "between", place: before(row), gap: index, depth: row.depth };

  // Below a last child, several levels end at once, and the pointer's distance from the edge picks one.
  const rowsUnder = outline.rowsUnder(row.id);
  while (row.position === row.siblings - 1 && spot.level < row.depth) {
    const parent = rowOf(outline, row.parent);
    if (!parent) break;
    row = parent;
  }
  return {
    type: "between",
    place: after(outline, row),
    gap: index + 1 + rowsUnder,
    depth: row.depth,
  };
}

export type Step = "up" | "down" | "in" | "out";

/** Where one step by keyboard takes an item, if anywhere. */
export function locateStep(outline: Outline, id: Id, step: Step): Place | undefined {
  const row = rowOf(outline, id);
  if (!row) return undefined;
  const siblings = outline.workspace.childrenOf(row.parent);
  const previous = row.position > 0 ? siblings[row.position - 1] : undefined;
  switch (step) {
    case "up":
      return previous && { parent: row.parent, before: previous };
    case "down":
      return { parent: row.parent, before: siblings.at(row.position + 2) };
    case "in":
      return previous && outline.canUnfold(previous) ? { parent: previous } : undefined;
    case "out": {
      const parent = rowOf(outline, row.parent);
      return parent && after(outline, parent);
    }
  }
}

function rowOf(outline: Outline, id: Id): Row | undefined {
  return outline.rowAt(outline.indexOf(id) ?? -1);
}

function before({ id, parent }: Row): Place {
  return { parent, before: id };
}

function after({ workspace }: Outline, { parent, position }: Row): Place {
  return { parent, before: workspace.childrenOf(parent).at(position + 1) };
}
