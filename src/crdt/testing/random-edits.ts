import type { Doc } from "../doc.js";
import type { Transaction } from "../transaction.js";
import { type Id, ROOT } from "../types.js";
import { slotsOf } from "./check.js";
import type { Random } from "./random.js";

/** Few keys, so that edits collide. */
const KEYS = ["x", "y", "x", "y", "z"];

/** Every element that is in the document or the trash, with the root first. */
export function allElements(doc: Doc): Id[] {
  const elements = [ROOT, ...doc.trash()];
  for (const element of elements) {
    if (doc.typeOf(element) === "scalar") continue;
    for (const [, visible] of slotsOf(doc, element)) elements.push(...visible);
  }
  return elements;
}

/** Makes one edit of any kind, on anything including the trash, and mostly a move. */
export function randomEdit(doc: Doc, tx: Transaction, random: Random): void {
  const everything = allElements(doc);
  const living = everything.filter((element) => !doc.isInTrash(element));
  const pool = random.chance(0.5) ? living : everything;
  const objects = pool.filter((element) => doc.typeOf(element) !== "scalar");
  const object = random.pick(objects);
  const isList = doc.typeOf(object) === "list";
  const length = doc.length(object);
  const roll = random.next();

  if (roll < 0.65) {
    const element = random.pick(random.chance(0.7) ? objects : everything);
    if (element === ROOT || doc.contains(element, object)) return;
    const location = doc.location(element);
    const leavesGap = location?.object === object && location.state === "shown";
    const key = isList ? random.below(length + (leavesGap ? 0 : 1)) : random.pick(KEYS);
    tx.move(element, object, key);
  } else if (roll < 0.77) {
    if (length > 0) tx.delete(object, isList ? random.below(length) : random.pick(KEYS));
  } else {
    const value = random.pick([{}, [], {}, random.below(100)]);
    if (!isList) tx.put(object, random.pick(KEYS), value);
    else if (length > 0 && random.chance(0.3)) tx.put(object, random.below(length), value);
    else tx.insert(object, random.below(length + 1), value);
  }
}
