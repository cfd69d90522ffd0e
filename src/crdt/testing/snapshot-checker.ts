import { deepStrictEqual, equal, ok } from "node:assert/strict";
import type { Doc } from "../doc.js";
import { type Id, ROOT } from "../types.js";
import { idOf } from "../view/snapshots.js";
import { allElements } from "./random-edits.js";
import type { Random } from "./random.js";

interface Sighting {
  readonly part: object;
  readonly placement: Id | undefined;
}

/** Compares one document's snapshots with `toJSON`, and with its earlier snapshots. */
export class SnapshotChecker {
  private readonly last = new Map<Id, Sighting>();

  /** A change that was rolled back frees its IDs for other elements. */
  noteRollback(doc: Doc): void {
    for (const id of this.last.keys()) if (!doc.has(id)) this.last.delete(id);
  }

  /** Checks the root or some other element. Returns how many parts have moved and kept their identity. */
  check(doc: Doc, random: Random): number {
    const top = random.chance(0.5) ? ROOT : random.pick(allElements(doc));
    deepStrictEqual(doc.snapshot(top), doc.toJSON(top));

    let moved = 0;
    const unvisited = [{ id: top, part: doc.snapshot(top) }];
    for (const { id, part } of unvisited) {
      if (typeof part !== "object" || part === null) continue;
      ok(Object.isFrozen(part));
      equal(idOf(part), id);
      equal(doc.snapshot(id), part);
      const [last, placement] = [this.last.get(id), doc.placementOf(id)];
      if (last && last.part !== part) ok(differ(last.part, part), `${id} was copied needlessly`);
      if (last?.part === part && last.placement !== placement) moved++;
      this.last.set(id, { part, placement });
      const items = Object.values(part);
      doc.children(id).forEach((child, at) => unvisited.push({ id: child, part: items[at] }));
    }
    return moved;
  }
}

function differ(a: object, b: object): boolean {
  const [before, after] = [a, b].map((part) => Object.entries(part).flat() as unknown[]);
  return before.length !== after.length || before.some((item, at) => item !== after[at]);
}
