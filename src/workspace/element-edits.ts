/** Edits that are the same for items and for JSON values. They read only the document, so they are safe inside a change. */
import type { Doc, Id, Transaction } from "../crdt/index.js";

/** The index of the gap before an element of a list. Undefined is the list's end. */
export function gapBefore(doc: Doc, list: Id, before: Id | undefined): number {
  return before ? Number(doc.location(before)?.key) : doc.length(list);
}

/**
 * Moves elements, in order, to just before `before`. It skips any that is already in place, since a
 * needless move could overrule a concurrent one. Returns whether any was moved.
 */
export function moveBefore(
  doc: Doc,
  tx: Transaction,
  ids: readonly Id[],
  list: Id,
  before?: Id,
): boolean {
  const moving = new Set(ids);
  while (before && moving.has(before)) before = doc.get(list, gapBefore(doc, list, before) + 1);
  let hasMoved = false;
  for (const id of ids.toReversed()) {
    const gap = gapBefore(doc, list, before);
    const from = doc.location(id);
    const own = from?.object === list && from.state === "shown" ? Number(from.key) : undefined;
    if (own !== gap - 1) {
      tx.move(id, list, own !== undefined && own < gap ? gap - 1 : gap);
      hasMoved = true;
    }
    before = id;
  }
  return hasMoved;
}
