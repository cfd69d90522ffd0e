/** Undo steps for elements. Every edit but a splice takes some elements from one place to another. */
import type { Doc } from "../doc.js";
import type { Id } from "../types.js";

/** Where an element showed. In a list its neighbours say where, since others' edits shift the index. */
export interface Place {
  readonly object: Id;
  readonly key: string | number;
  readonly previous?: Id;
  readonly next?: Id;
  readonly wasInTrash: boolean;
}

/** Identifies an element's state. It changes with every move, even one back to the same place. */
export type StateId = string;
export const NOT_CREATED: StateId = "";

export interface ElementStep {
  readonly element: Id;
  /** Undefined if it did not show anywhere: it was new, or deleted. */
  readonly from: Place | undefined;
  readonly before: StateId;
  readonly after: StateId;
  readonly endedInTrash: boolean;
}

export function placeOf(doc: Doc, element: Id): Place | undefined {
  const location = doc.location(element);
  if (location?.state !== "shown") return undefined;
  const { object, key } = location;
  const place = { object, key, wasInTrash: doc.isInTrash(object) };
  if (typeof key === "string") return place;
  const previous = key > 0 ? doc.get(object, key - 1) : undefined;
  return { ...place, previous, next: doc.get(object, key + 1) };
}

/** The key, or the final index, for moving an element back to a place. */
export function keyAt(
  doc: Doc,
  element: Id,
  { object, key, previous, next }: Place,
): string | number {
  if (typeof key === "string") return key;
  const indexOf = (id: Id | undefined): number | undefined => {
    const location = id && doc.location(id);
    return location?.object === object && location.state === "shown"
      ? Number(location.key)
      : undefined;
  };
  const [own, above, below] = [element, previous, next].map(indexOf);
  const end = doc.length(object);
  const gap = above === undefined ? (below ?? Math.min(key, end)) : above + 1;
  return own !== undefined && own < gap ? gap - 1 : gap;
}
