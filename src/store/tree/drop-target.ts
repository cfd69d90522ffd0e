/** Where a drop lands. It is all pure, and shared by the mouse, touch, the desktop and the keyboard. */
import { intoItself, type Place } from "../../workspace/commands.js";
import type { Hierarchy, RowKind } from "../../workspace/hierarchy.js";
import type { Id } from "../../workspace/item.js";
import type { Outline, Row } from "./outline.js";

export type DropEffect = "move" | "copy";

/** What is being dragged, or has been cut or copied. */
export interface MovePayload {
  /** In the order of their rows. Files from the desktop have none yet. */
  readonly ids: ReadonlySet<Id>;
  readonly kinds: readonly RowKind[];
  /** The first one's. */
  readonly name: string;
}

export const DESKTOP_FILES: MovePayload = { ids: new Set(), kinds: ["file"], name: "" };

export function payloadOf(hierarchy: Hierarchy, ids: readonly Id[]): MovePayload {
  const kinds = [...new Set(ids.map((id) => hierarchy.kindOf(id)))];
  return { ids: new Set(ids), kinds, name: hierarchy.nameOf(ids[0]) };
}

/** The pointer over a tree, in rows from its top and in levels of indentation from its edge. */
export interface Spot {
  readonly row: number;
  readonly level: number;
}

export type Landing =
  | { readonly type: "into"; readonly place: Place }
  /** The line is drawn above the row `gap`, indented to `depth`. */
  | {
      readonly type: "between";
      readonly place: Place;
      readonly gap: number;
      readonly depth: number;
    }
  /** It takes the key of the value `replaced`. */
  | { readonly type: "over"; readonly place: Place; readonly replaced: Id };

export type DropTarget = Landing | { readonly type: "impossible"; readonly reason: string };

/** The middle of a row that can hold the payload drops into it, and its outer quarters beside it. */
export function locateDrop(outline: Outline, payload: MovePayload, spot: Spot): DropTarget {
  return checked(outline.hierarchy, payload, aim(outline, payload, spot));
}

export function locateInside(hierarchy: Hierarchy, payload: MovePayload, parent: Id): DropTarget {
  return checked(hierarchy, payload, into(parent));
}

/** Into a row, if it can hold the payload and is not one of its kind in a list. Or else after it. */
export function locatePaste(outline: Outline, payload: MovePayload, at?: Id | Place): DropTarget {
  const { hierarchy } = outline;
  if (typeof at === "object") return checked(hierarchy, payload, { type: "into", place: at });
  const row = at && outline.rowOf(at);
  if (!row) return locateInside(hierarchy, payload, outline.root);
  const goesInside =
    hierarchy.kindOf(row.id) !== "task" &&
    !payload.ids.has(row.id) &&
    fits(hierarchy, payload, row.id);
  const place = goesInside ? { parent: row.id } : after(outline, row);
  return checked(hierarchy, payload, { type: "into", place });
}

export type Step = "up" | "down" | "in" | "out";

/** Where one step by keyboard takes the rows from `first` to `last`, if anywhere. */
export function locateStep(
  outline: Outline,
  step: Step,
  first: Id,
  last = first,
): Place | undefined {
  const row = outline.rowOf(step === "down" ? last : first);
  if (!row) return undefined;
  const { parent, position, siblings } = row;
  const previous = position > 0 ? outline.childAt(parent, position - 1) : undefined;
  const isOrdered = outline.rules.isOrdered(parent);
  switch (step) {
    case "up":
      return isOrdered && previous ? { parent, before: previous } : undefined;
    case "down":
      if (!isOrdered || position === siblings - 1) return undefined;
      return { parent, before: outline.childAt(parent, position + 2) };
    case "in":
      if (!previous || outline.hierarchy.whyNotHold(previous, outline.kindOf(row.id)))
        return undefined;
      return { parent: previous };
    case "out": {
      const above = outline.rowOf(parent);
      return above && after(outline, above);
    }
  }
}

/** The place just after a row, or at the end of its parent where rows have no order. */
export function after(outline: Outline, { parent, position }: Row): Place {
  if (!outline.rules.isOrdered(parent)) return { parent };
  return { parent, before: outline.childAt(parent, position + 1) };
}

function aim(outline: Outline, payload: MovePayload, spot: Spot): Landing {
  const { hierarchy, rules } = outline;
  const between = (place: Place, gap: number, depth: number): Landing =>
    rules.isOrdered(place.parent) ? { type: "between", place, gap, depth } : into(place.parent);

  const index = Math.floor(Math.max(0, spot.row));
  let row = outline.rowAt(index);
  if (!row) {
    // The one row at the top of a JSON item is what holds the rest.
    const top = fits(hierarchy, payload, outline.root) ? undefined : outline.rowAt(0);
    const parent = top && outline.kindOf(top.id) === "value" ? top.id : outline.root;
    return between({ parent }, outline.length, parent === outline.root ? 0 : 1);
  }

  const part = spot.row - index;
  const isMiddle = part >= 0.25 && part <= 0.75;
  const fitsBeside = fits(hierarchy, payload, row.parent);
  if (!payload.ids.has(row.id)) {
    if (fits(hierarchy, payload, row.id) && (isMiddle || !fitsBeside)) return into(row.id);
    if (isMiddle && payload.ids.size === 1 && rules.canReplace?.(row.id)) {
      return { type: "over", place: { parent: row.parent }, replaced: row.id };
    }
  }
  if (part < 0.5) return between({ parent: row.parent, before: row.id }, index, row.depth);

  // Below a last child, several levels end at once, and the pointer's distance from the edge picks one.
  const gap = index + 1 + outline.rowsUnder(row.id);
  while (row.position === row.siblings - 1 && spot.level < row.depth) {
    const above = outline.rowOf(row.parent);
    if (!above || !fits(hierarchy, payload, above.parent)) break;
    row = above;
  }
  return between(after(outline, row), gap, row.depth);
}

function into(parent: Id): Landing {
  return { type: "into", place: { parent } };
}

function fits(hierarchy: Hierarchy, { kinds }: MovePayload, parent: Id): boolean {
  return kinds.every((kind) => !hierarchy.whyNotHold(parent, kind));
}

function checked(hierarchy: Hierarchy, { ids, kinds }: MovePayload, landing: Landing): DropTarget {
  const { parent } = landing.place;
  const enclosing = hierarchy.pathTo(parent).find((id) => ids.has(id));
  const reason =
    kinds.map((kind) => hierarchy.whyNotHold(parent, kind)).find(Boolean) ??
    (enclosing && intoItself(hierarchy.kindOf(enclosing)));
  return reason ? { type: "impossible", reason } : landing;
}
