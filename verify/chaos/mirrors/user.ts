/** What the users at the disks and the one with a client have in common. */
import { setTimeout } from "node:timers/promises";
import type { Random } from "../../../src/crdt/testing/random.js";

/** Few, so that they clash. */
export const FILE_NAMES = ["a.txt", "b.txt", "c.txt", "d.txt", "e.txt"];
export const FOLDER_NAMES = ["p", "q", "r"];
const LONGEST_PAUSE_MS = 900;

/** `edit` changes one line, which can merge. `rewrite` changes them all, which cannot. */
const WEIGHTS = { create: 5, mkdir: 2, edit: 12, rewrite: 2, move: 5, swap: 2, delete: 2 };
export type Edit = keyof typeof WEIGHTS;

// The keys of `WEIGHTS` are exactly the edits.
const DICE = Object.entries(WEIGHTS).flatMap(([edit, weight]) =>
  Array<Edit>(weight).fill(edit as Edit),
);

export interface User {
  readonly name: string;
  readonly random: Random;
  /** Says what it did. Undefined if there was nothing to do that to, or it had just gone. */
  make(edit: Edit): string | undefined | Promise<string | undefined>;
}

/** Has a user make random edits until `signal` aborts. */
export async function keepEditing(
  user: User,
  signal: AbortSignal,
  onEdit: (edit: Edit, what: string) => void,
): Promise<void> {
  while (!signal.aborted) {
    const edit = user.random.pick(DICE);
    const what = await user.make(edit);
    if (what !== undefined) onEdit(edit, what);
    await setTimeout(user.random.below(LONGEST_PAUSE_MS));
  }
}
