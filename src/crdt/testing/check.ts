import { deepStrictEqual, equal, ok } from "node:assert/strict";
import type { Doc } from "../doc.js";
import { readBatch } from "../format/changes.js";
import { type Id, ROOT } from "../types.js";
import { Oracle } from "./oracle.js";

export function oracleFor(doc: Doc): Oracle {
  return new Oracle(readBatch(doc.save()));
}

/** Throws unless `doc` is, in all that can be read from it, what the oracle says. */
export function checkAgainstOracle(doc: Doc, oracle: Oracle = oracleFor(doc)): void {
  deepStrictEqual(doc.toJSON(), oracle.toJSON());
  const elements = oracle.elements();
  for (const object of [ROOT, ...elements].filter((id) => doc.typeOf(id) !== "scalar")) {
    deepStrictEqual(slotsOf(doc, object), [...oracle.slots(object)], `the slots of ${object}`);
  }
  deepStrictEqual(
    doc.trash(),
    elements.filter((element) => oracle.isTrashed(element)),
  );
  for (const id of oracle.strings()) equal(doc.toJSON(id), oracle.toJSON(id), `the text of ${id}`);
  for (const [move, fate] of oracle.fates) equal(doc.fate(move), fate, `the fate of ${move}`);
  checkPromises(doc, elements);
}

/** No element appears twice, there is no cycle, and each is in the document or in the trash. */
export function checkPromises(doc: Doc, elements: readonly Id[]): void {
  const seen = new Set<Id>();
  const unvisited = [ROOT, ...doc.trash()];
  for (let element = unvisited.pop(); element; element = unvisited.pop()) {
    ok(!seen.has(element), `${element} appears twice`);
    seen.add(element);
    if (doc.typeOf(element) === "scalar") continue;
    for (const [key, visible] of slotsOf(doc, element)) {
      for (const [rank, child] of visible.entries()) {
        const state = rank === 0 ? "shown" : "hidden";
        deepStrictEqual(doc.location(child), { object: element, key, state });
        unvisited.push(child);
      }
    }
  }
  for (const element of elements) ok(seen.has(element), `${element} is lost or in a cycle`);
}

export function slotsOf(doc: Doc, object: Id): [string | number, Id[]][] {
  const keys = doc.keys(object);
  return doc.children(object).map((winner, at) => {
    const key = doc.typeOf(object) === "map" ? keys[at] : at;
    return [key, [winner, ...doc.conflicts(object, key)]];
  });
}
