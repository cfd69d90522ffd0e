/** All editors type into one text. Each edit adds the word `[key]`, so any loss can be named. */
import { type Doc, ROOT } from "../../src/crdt/index.js";
import type { Random } from "../../src/crdt/testing/random.js";

export const TEXT_KEY = "text";
/** Typed after each word, for whoever comes next to delete. */
const TYPO = "#";

// The workspace was made with a string there.
const textOf = (doc: Doc): string => doc.value(ROOT, TEXT_KEY) as string;

/** Deletes somebody's typo, and types a word between two others, and then a typo of its own. */
export function typeKey(doc: Doc, key: string, random: Random): void {
  const typo = textOf(doc).indexOf(TYPO);
  if (typo >= 0) doc.change((tx) => tx.splice(ROOT, TEXT_KEY, typo, 1, ""));
  // Half of the words go to the very start, where they meet the most concurrent ones.
  const near = random.chance(0.5) ? 0 : random.below(textOf(doc).length);
  const start = Math.max(0, textOf(doc).lastIndexOf("[", near));
  const word = `[${key}]`;
  doc.change((tx) => tx.splice(ROOT, TEXT_KEY, start, 0, word));
  doc.change((tx) => tx.splice(ROOT, TEXT_KEY, start + word.length, 0, TYPO));
}

/** What is wrong, unless each of these keys is in the text once and in one piece. */
export function checkTyping(doc: Doc, keys: readonly string[]): string[] {
  const counts = new Map<string, number>();
  for (const [, key] of textOf(doc).matchAll(/\[([^[\]]*)\]/g)) {
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  return keys
    .filter((key) => counts.get(key) !== 1)
    .map((key) => `The typing "${key}" is in the text ${counts.get(key) ?? 0} times.`);
}
