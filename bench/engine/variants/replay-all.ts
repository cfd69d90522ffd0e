import type { OpSet, Row } from "../../../src/crdt/log/opset.js";
import { Placements } from "../../../src/crdt/merge/placements.js";
import type { Validity } from "../../../src/crdt/merge/validity.js";
import { Action } from "../../../src/crdt/op-table.js";

export interface Optimisations {
  /** Algorithm 2: go back only as far as the arrival. Without it, Algorithm 1: go back to nothing. */
  readonly restore: boolean;
  /** Replay once for all that arrive together, and not once for each. */
  readonly batch: boolean;
}

/** The paper's algorithms before lifecycle tracking: operations of every kind are replayed. */
export class ReplayAll implements Validity {
  readonly placements: Placements;
  /** The paper's `ops`: every operation, in ascending ID order. */
  private readonly log: Row[] = [];

  constructor(
    private readonly ops: OpSet,
    private readonly optimisations: Optimisations,
  ) {
    this.placements = new Placements(ops);
  }

  update(first: Row): void {
    const arrivals: Row[] = [];
    for (let op = first; op <= this.ops.last; op++) arrivals.push(op);
    if (arrivals.length === 0) return;
    if (this.optimisations.batch) this.replay(arrivals.sort((a, b) => this.ops.compare(a, b)));
    else for (const op of arrivals) this.replay([op]);
  }

  retract(op: Row): void {
    this.log.pop();
    this.undo(op);
  }

  /** `arrivals` are in ascending order. */
  private replay(arrivals: Row[]): void {
    const { ops, log } = this;
    const undone: Row[] = [];
    while (log.length > 0) {
      const newest = log[log.length - 1];
      if (this.optimisations.restore && ops.compare(newest, arrivals[0]) < 0) break;
      this.retract(newest);
      undone.push(newest);
    }

    let redo = undone.length - 1;
    for (const arrival of arrivals) {
      while (redo >= 0 && ops.compare(undone[redo], arrival) < 0) this.apply(undone[redo--]);
      this.apply(arrival);
    }
    while (redo >= 0) this.apply(undone[redo--]);
  }

  private apply(op: Row): void {
    const { ops, placements } = this;
    this.log.push(op);
    if (ops.isPlacement(op)) placements.add(op);
    if (ops.action(op) === Action.Move) placements.apply(op);
    else placements.removePredecessors(op, 1);
  }

  private undo(op: Row): void {
    const { ops, placements } = this;
    if (ops.action(op) === Action.Move) placements.undo(op);
    else placements.removePredecessors(op, -1);
    if (ops.isPlacement(op)) placements.retract(op);
  }
}
