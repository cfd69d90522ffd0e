import type { OpSet, Row } from "../../../src/crdt/log/opset.js";
import { Placements } from "../../../src/crdt/merge/placements.js";
import type { Validity } from "../../../src/crdt/merge/validity.js";
import { Action } from "../../../src/crdt/op-table.js";
import { NONE } from "../../../src/crdt/table.js";

class FixedPlacements extends Placements {
  /** Keeps none of the records that only a move would read. */
  place(element: Row, placement: Row): void {
    this.setCurrent(element, placement);
    this.touched.add(element);
  }
}

/**
 * The paper's baseline, a JSON CRDT without moves. An element stays where it was made until
 * something removes it, so nothing is compared, ordered or replayed.
 */
export class MovesOff implements Validity {
  readonly placements: FixedPlacements;

  constructor(private readonly ops: OpSet) {
    this.placements = new FixedPlacements(ops);
  }

  update(first: Row): void {
    const { ops, placements } = this;
    for (let op = first; op <= ops.last; op++) {
      if (ops.action(op) === Action.Move) throw new Error("Moves are switched off.");
      if (ops.isPlacement(op)) placements.place(op, op);
      placements.removePredecessors(op, 1);
    }
  }

  retract(op: Row): void {
    this.placements.removePredecessors(op, -1);
    this.placements.place(op, NONE);
  }
}
