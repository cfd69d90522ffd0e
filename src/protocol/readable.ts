import { batchFormat, type ChangeName, type EncodedChange } from "../crdt/batches.js";
import type { VersionVector } from "./version-vector.js";

/**
 * Those of `changes` that are of use to a replica which reads batches up to `format`: it can read
 * them, and all that they depend on. `has` is that replica's version, and is raised by them.
 * The changes must be in a causal order.
 */
export function takeReadable(
  changes: readonly EncodedChange[],
  format: number,
  has: VersionVector,
): EncodedChange[] {
  const isThere = ({ actor, seq }: ChangeName): boolean => seq <= has.get(actor);
  return changes.filter(({ actor, seq, dependencies, bytes }) => {
    const isNext = seq === has.get(actor) + 1 && dependencies.every(isThere);
    if (!isNext || batchFormat(bytes) > format) return false;
    has.set(actor, seq);
    return true;
  });
}
