/** Undo steps for splices. A deleted character never returns, so undo inserts a copy beside it. */
import type { Doc } from "../doc.js";
import { deletion } from "../text/keystrokes.js";
import type { Text } from "../text/text.js";
import type { Character, CharacterRange, Id, Splice } from "../types.js";

export interface TextStep {
  readonly element: Id;
  readonly inserted: CharacterRange | undefined;
  readonly deleted: readonly CharacterRange[];
  readonly endedInTrash: boolean;
}

/** The step of a splice that `doc` has just made. */
export function textStep(doc: Doc, element: Id, { text, index, deleted }: Splice): TextStep {
  const inserted = text === "" ? undefined : { actor: doc.actor, index, length: text.length };
  return { element, inserted, deleted, endedInTrash: doc.isInTrash(element) };
}

/** Deleted characters, and the first of those that an undo wrote in their place. */
export interface Reinsertion {
  readonly original: CharacterRange;
  readonly copy: Character;
}

/** A splice, and the same edit in offsets. */
export type SpliceMaker = (splice: Splice, start: number, deleteCount: number) => void;

/** Deletes what is left of these characters, and of the copies that stand for them. */
export function deleteInserted(
  text: Text,
  written: CharacterRange,
  reinsertions: readonly Reinsertion[],
  make: SpliceMaker,
): void {
  const ranges = [written];
  // A copy is made after its original, so one pass finds the copies of copies too.
  for (const { original, copy } of reinsertions) {
    for (const { actor, index, length } of ranges.slice()) {
      const start = Math.max(index, original.index);
      const end = Math.min(index + length, original.index + original.length);
      if (actor !== original.actor || start >= end) continue;
      ranges.push({
        actor: copy.actor,
        index: copy.index + start - original.index,
        length: end - start,
      });
    }
  }
  for (const { isDeleted, ...passage } of ranges.flatMap((range) => text.passagesOf(range))) {
    if (!isDeleted) make(deletion([passage]), text.offsetOf(passage, "before"), passage.length);
  }
}

/** Writes deleted characters again as `actor`, each passage directly before its original. */
export function reinsert(
  text: Text,
  deleted: readonly CharacterRange[],
  actor: string,
  make: SpliceMaker,
): Reinsertion[] {
  return deleted
    .flatMap((range) => text.passagesOf(range))
    .map((original) => {
      const splice = text.spliceBefore(actor, original, text.read(original));
      make(splice, text.offsetOf(original, "before"), 0);
      return { original, copy: { actor, index: splice.index } };
    });
}
