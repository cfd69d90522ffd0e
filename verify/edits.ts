import { equal } from "node:assert/strict";
import { type Doc, type Id, type Json, ROOT } from "../src/crdt/index.js";
import { allElements } from "../src/crdt/testing/random-edits.js";
import type { Bound } from "./bounds.js";

type Key = string | number;

export type Edit =
  | readonly ["put" | "insert", object: Id, Key, Json]
  | readonly ["delete", object: Id, Key]
  | readonly ["move", object: Id, Key, element: Id]
  | readonly ["splice", object: Id, Key, start: number, deleteCount: number, text: string];

const VALUES: Json[] = [1, {}, []];

/** Every edit within `bound` that `doc` allows, in the document and in the trash alike. */
export function possibleEdits(doc: Doc, bound: Bound, starting: readonly Id[]): Edit[] {
  const elements = bound.kinds === "all" ? allElements(doc) : starting;
  const edits: Edit[] = [];

  if (bound.kinds === "text" || bound.kinds === "splices")
    edits.push(...possibleSplices(doc, elements));
  if (bound.kinds === "splices") return edits;

  for (const element of bound.kinds === "moves" ? [] : elements) {
    const place = doc.location(element);
    if (place?.state !== "shown") continue;
    edits.push(["delete", place.object, place.key]);
    if (bound.kinds !== "all") edits.push(["put", place.object, place.key, VALUES[0]]);
  }

  for (const object of elements.filter((element) => doc.typeOf(element) !== "scalar")) {
    const isList = doc.typeOf(object) === "list";
    const indexes = (extra: number): number[] => [...Array(doc.length(object) + extra).keys()];
    for (const value of bound.kinds === "all" ? VALUES : []) {
      for (const key of isList ? indexes(0) : bound.keys) edits.push(["put", object, key, value]);
      for (const index of isList ? indexes(1) : []) edits.push(["insert", object, index, value]);
    }
    for (const element of elements) {
      if (element === ROOT || doc.contains(element, object)) continue;
      const place = doc.location(element);
      const leavesGap = place?.object === object && place.state === "shown";
      for (const key of isList ? indexes(leavesGap ? 0 : 1) : bound.keys) {
        edits.push(["move", object, key, element]);
      }
    }
  }
  return edits;
}

/** At each offset: inserting a character, deleting one, and replacing two with two. */
function possibleSplices(doc: Doc, elements: readonly Id[]): Edit[] {
  // Each edit of a history writes characters of its own, so that a wrong order shows.
  const changes = Object.values(doc.version()).reduce((sum, count) => sum + count);
  const unit = 0x100 + 16 * (doc.actor.charCodeAt(0) % 16) + 2 * changes;
  const [one, two] = [String.fromCharCode(unit), String.fromCharCode(unit, unit + 1)];
  return elements.flatMap((element) => {
    const [place, text] = [doc.location(element), doc.toJSON(element)];
    if (place?.state !== "shown" || typeof text !== "string") return [];
    return [...Array(text.length + 1).keys()].flatMap((start) =>
      [one, "", two].flatMap((inserted, count): Edit[] =>
        start + count > text.length
          ? []
          : [["splice", place.object, place.key, start, count, inserted]],
      ),
    );
  });
}

/** Makes the edit, and throws unless its author sees it do what it would to plain JSON. */
export function makeEdit(doc: Doc, edit: Edit): void {
  const [, object, key] = edit;
  const following = typeof key === "number" ? doc.get(object, key + 1) : undefined;
  const expected = doc.change((tx) => {
    switch (edit[0]) {
      case "put":
        return tx.put(object, key, edit[3]);
      case "insert":
        return tx.insert(object, Number(key), edit[3]);
      case "move":
        tx.move(edit[3], object, key);
        return edit[3];
      case "delete":
        tx.delete(object, key);
        return following;
      case "splice": {
        const [, , , start, count, text] = edit;
        // `possibleSplices` has seen that it is a string.
        const [element, old] = [doc.get(object, key), doc.value(object, key) as string];
        tx.splice(object, key, start, count, text);
        equal(doc.value(object, key), old.slice(0, start) + text + old.slice(start + count));
        return element;
      }
    }
  });
  equal(doc.get(object, key), expected, "the author does not see the edit");
}
