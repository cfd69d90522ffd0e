import type { OpSet, Row } from "../../../src/crdt/log/opset.js";
import { Placements } from "../../../src/crdt/merge/placements.js";
import type { Validity } from "../../../src/crdt/merge/validity.js";
import { Action } from "../../../src/crdt/op-table.js";
import { NONE } from "../../../src/crdt/table.js";

/**
 * The paper's baseline, a JSON CRDT without moves. An element stays where it was made until
 * something removes it, so nothing is compared, ordered or replayed.
 */
export class MovesOff implements Validity {
  readonly placements: Placements;

  constructor(private readonly ops: OpSet) {
    this.placements = new Placements(ops);
  }

  update(first: Row): void {
    const { ops, placements } = this;
    for (let op = first; op <= ops.last; op++) {
      if (ops.action(op) === Action.Move) throw new Error("Moves are switched off.");
      if (ops.isPlacement(op)) this.place(op, op);
      placements.removePredecessors(op, 1);
    }
  }

  retract(op: Row): void {
    this.placements.removePredecessors(op, -1);
    this.place(op, NONE);
  }

  private place(element: Row, placement: Row): void {
    this.placements.current.set(element, placement);
    this.placements.touched.add(element);
  }
}
