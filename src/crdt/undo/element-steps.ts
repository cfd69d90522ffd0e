/** Every edit but a splice is some elements each going from one place to another. */
import type { Doc } from "../doc.js";
import type { Id } from "../types.js";

/** Where an element showed. In a list its neighbours say where, since others' edits shift the index. */
export interface Home {
  readonly object: Id;
  readonly key: string | number;
  readonly previous?: Id;
  readonly next?: Id;
  readonly wasInTrash: boolean;
}

/** Tells one state of an element from every other, even from a return to the same place. */
export type Mark = string;
export const UNMADE: Mark = "";

export interface ElementStep {
  readonly element: Id;
  /** Undefined if it did not show anywhere: it was new, or deleted. */
  readonly from: Home | undefined;
  readonly before: Mark;
  readonly after: Mark;
  readonly endedInTrash: boolean;
}

export function homeOf(doc: Doc, element: Id): Home | undefined {
  const location = doc.location(element);
  if (location?.state !== "shown") return undefined;
  const { object, key } = location;
  const home = { object, key, wasInTrash: doc.isInTrash(object) };
  if (typeof key === "string") return home;
  const previous = key > 0 ? doc.get(object, key - 1) : undefined;
  return { ...home, previous, next: doc.get(object, key + 1) };
}

/** The key, or the final index, that takes an element home. */
export function keyAt(
  doc: Doc,
  element: Id,
  { object, key, previous, next }: Home,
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
