import { type Id, parseId } from "../crdt/index.js";

/** R1. An ID comes after all that its author had seen, and every replica has the same order. */
export function compareIds(a: Id, b: Id): number {
  const [first, second] = [parseId(a), parseId(b)];
  return first.counter - second.counter || (first.actor < second.actor ? -1 : Number(a !== b));
}
