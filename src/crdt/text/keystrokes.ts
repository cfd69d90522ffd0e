/**
 * An editor may make a change for every key. Such changes mostly go on from the one before, so a
 * whole run of them is held, and written, as one change with one splice and a count.
 */
import type { CharacterRange, Splice } from "../types.js";

/** How the keystrokes of a run follow one another. */
export const enum Run {
  /** An ordinary splice. */
  None,
  Typing,
  /** Each deletes the character that was written before the last one deleted. */
  Backspacing,
  /** Each deletes the character that was written after it. */
  Deleting,
}

export const NOTHING_DELETED: readonly CharacterRange[] = Object.freeze([]);

export function deletion(deleted: readonly CharacterRange[]): Splice {
  return { text: "", index: 0, parent: null, side: "right", deleted };
}

/** Whether it inserts one character or deletes one, and does nothing else. */
export function isKeystroke({ text, deleted }: Splice): boolean {
  if (deleted.length === 0) return text.length === 1;
  return text === "" && deleted.length === 1 && deleted[0].length === 1;
}

/**
 * The kind of run that `actor`'s keystroke `next` makes with `last`, or None. `last` is a keystroke
 * by the same actor in the same string, or a run of the kind `run`.
 */
export function runWith(last: Splice, run: Run, next: Splice, actor: string): Run {
  if (next.text !== "") {
    const { index, parent, side } = next;
    const follows = last.text !== "" && index === last.index + last.text.length;
    const isChained = side === "right" && parent?.index === index - 1 && parent.actor === actor;
    return follows && isChained ? Run.Typing : Run.None;
  }
  if (last.text !== "") return Run.None;
  const [before, now] = [last.deleted[0], next.deleted[0]];
  if (now.actor !== before.actor) return Run.None;
  if (now.index === before.index - 1 && run !== Run.Deleting) return Run.Backspacing;
  const isNext = now.index === before.index + before.length;
  return isNext && run !== Run.Backspacing ? Run.Deleting : Run.None;
}

/** A run after `steps` more keystrokes. If it is typing, they type `keys`. */
export function lengthen(last: Splice, run: Run, keys: string, steps: number): Splice {
  if (run === Run.Typing) {
    const { index, parent, side, deleted } = last;
    // `+` would build a tree of strings, with 32 bytes for each character.
    return { text: [last.text, keys].join(""), index, parent, side, deleted };
  }
  const { actor, index, length } = last.deleted[0];
  const first = run === Run.Backspacing ? index - steps : index;
  return deletion([{ actor, index: first, length: length + steps }]);
}

/** The keystroke numbered `step`, from 0, of one of `actor`'s runs. */
export function keystrokeOf(whole: Splice, run: Run, step: number, actor: string): Splice {
  if (run === Run.None) return whole;
  if (run === Run.Typing) {
    const index = whole.index + step;
    const parent = step === 0 ? whole.parent : { actor, index: index - 1 };
    const side = step === 0 ? whole.side : "right";
    return { text: whole.text[step], index, parent, side, deleted: NOTHING_DELETED };
  }
  const range = whole.deleted[0];
  const index = range.index + (run === Run.Deleting ? step : range.length - 1 - step);
  return deletion([{ actor: range.actor, index, length: 1 }]);
}
