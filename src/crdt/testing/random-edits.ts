import { equal } from "node:assert/strict";
import type { Doc } from "../doc.js";
import type { DocTransaction } from "../transaction.js";
import { type Id, ROOT, type Scalar } from "../types.js";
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

const someNumber = (random: Random): Scalar => random.below(100);
const someText = (random: Random): string => random.pick(["", "k", "lm", "n😀", "opq"]);

/** As `randomEdit`, but the scalars are strings, and half of the edits splice one. */
export function randomEditWithText(doc: Doc, tx: DocTransaction, random: Random): void {
  const typist = random.chance(0.5) && Typist.somewhere(doc, random);
  if (typist) typist.replace(tx, random.below(4), someText(random));
  else randomEdit(doc, tx, random, someText);
}

/** A caret in a string. Each edit throws unless its author sees what it would do to a plain string. */
export class Typist {
  private constructor(
    private readonly doc: Doc,
    private readonly element: Id,
    /** In code points, so that it never cuts a pair. */
    private caret: number,
  ) {}

  /** In any string that its slot shows, those inside the trash included. */
  static somewhere(doc: Doc, random: Random): Typist | undefined {
    const strings = allElements(doc).filter(
      (id) =>
        doc.location(id)?.state === "shown" &&
        doc.typeOf(id) === "scalar" &&
        typeof doc.toJSON(id) === "string",
    );
    if (strings.length === 0) return undefined;
    const typist = new Typist(doc, random.pick(strings), 0);
    typist.caret = random.below(typist.points().length + 1);
    return typist;
  }

  /** A letter, Backspace or Delete. */
  press(tx: DocTransaction, key: string): void {
    if (key === "Backspace" && this.caret === 0) return;
    if (key === "Backspace") this.caret--;
    if (key.length > 1) this.replace(tx, 1, "");
    else this.replace(tx, 0, key);
  }

  replace(tx: DocTransaction, count: number, text: string): void {
    const points = this.points();
    const [head, gone] = [
      points.slice(0, this.caret),
      points.slice(this.caret, this.caret + count),
    ];
    const location = this.doc.location(this.element);
    if (location)
      tx.splice(location.object, location.key, head.join("").length, gone.join("").length, text);
    equal(this.doc.toJSON(this.element), points.toSpliced(this.caret, count, text).join(""));
    this.caret += Array.from(text).length;
  }

  private points(): string[] {
    // It was chosen for being a string.
    return Array.from(this.doc.toJSON(this.element) as string);
  }
}

/** Makes one edit of any kind, on anything including the trash, and mostly a move. */
export function randomEdit(
  doc: Doc,
  tx: DocTransaction,
  random: Random,
  scalar = someNumber,
): void {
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
  } else if (roll < 0.69) {
    const element = random.pick(pool);
    if (element !== ROOT) tx.remove(element);
  } else if (roll < 0.77) {
    if (length > 0) tx.delete(object, isList ? random.below(length) : random.pick(KEYS));
  } else {
    const value = random.pick([{}, [], {}, scalar(random)]);
    if (!isList) tx.put(object, random.pick(KEYS), value);
    else if (length > 0 && random.chance(0.3)) tx.put(object, random.below(length), value);
    else tx.insert(object, random.below(length + 1), value);
  }
}
