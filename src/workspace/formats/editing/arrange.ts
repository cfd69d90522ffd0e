import type { Doc, DocTransaction, Id, Json } from "../../../crdt/index.js";
import { gapBefore, moveBefore } from "../../element-edits.js";
import { longestIncreasing } from "../../history/longest-increasing.js";

/** An element that exists, wherever it is now, or a value to insert. */
export type Wanted = { readonly id: Id } | { readonly value: Json };

/**
 * Puts `wanted` into a list in that order, with the fewest moves, and returns their IDs. What else the
 * list holds stays. It works forwards, so that a run of new elements is not interleaved with a
 * concurrent one. Arrange parents before their children, and no move makes a cycle.
 */
export function arrange(doc: Doc, tx: DocTransaction, list: Id, wanted: readonly Wanted[]): Id[] {
  const indexes = new Map(doc.children(list).map((id, at) => [id, at]));
  const indexOf = (each: Wanted): number | undefined =>
    "id" in each ? indexes.get(each.id) : undefined;
  const staying = longestIncreasing(wanted.flatMap((each) => indexOf(each) ?? []));

  let previous: Id | undefined;
  const nextGap = (): number => (previous ? gapBefore(doc, list, previous) + 1 : 0);
  return wanted.map((each) => {
    if ("value" in each) return (previous = tx.insert(list, nextGap(), each.value));
    if (!staying.has(indexOf(each) ?? -1)) {
      moveBefore(doc, tx, [each.id], list, doc.get(list, nextGap()));
    }
    return (previous = each.id);
  });
}
