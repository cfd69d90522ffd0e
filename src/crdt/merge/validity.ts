import type { OpSet, Row } from "../log/opset.js";
import { Action } from "../op-table.js";
import { NONE } from "../table.js";
import { Placements } from "./placements.js";

/** The paper's UpdateValidity: keeps `placements` as a replay in ID order would leave them. */
export interface Validity {
  readonly placements: Placements;
  /** Takes in the operations from `first` to the OpSet's last. */
  update(first: Row): void;
  /** Takes back the OpSet's last operation, which is local and so has the greatest ID. */
  retract(op: Row): void;
}

/** Restore-Apply-Reapply, with batch updating and lifecycle tracking (the paper's section 3.2). */
export class RestoreApplyReapply implements Validity {
  /** Every move, in ascending ID order. With lifecycle tracking, nothing else is ever replayed. */
  private readonly moves: Row[] = [];
  private readonly byId = (a: Row, b: Row): number => this.ops.compare(a, b);

  constructor(
    private readonly ops: OpSet,
    readonly placements = new Placements(ops),
  ) {}

  update(first: Row): void {
    const { ops, placements } = this;
    let arrivals: Row[] | undefined;
    /** The least operation that the moves after it must be replayed for. */
    let since: Row = NONE;
    for (let op = first; op <= ops.last; op++) {
      const action = ops.action(op);
      if (action === Action.Splice) continue;
      if (action !== Action.Delete) placements.add(op);
      if (action === Action.Move) (arrivals ??= []).push(op);
      else if (!this.trackLifecycle(op) || !this.mayLiftRefusal(op)) continue;
      if (since === NONE || ops.compare(op, since) < 0) since = op;
    }
    if (since !== NONE) this.replay(since, arrivals ?? []);
  }

  retract(op: Row): void {
    const { ops, placements } = this;
    if (ops.action(op) === Action.Move) {
      this.moves.pop();
      placements.undo(op);
    } else {
      for (let edge = ops.firstEdge(op); edge <= ops.lastEdge(op); edge++) {
        placements.forgetRemoval(ops.predecessor(edge));
      }
    }
    if (ops.isPlacement(op)) placements.retract(op);
  }

  /**
   * A delete or overwrite that arrives late can cut the path on which a newer move met a cycle.
   * That is the only way in which anything but a move can change a move's outcome.
   */
  protected mayLiftRefusal(op: Row): boolean {
    const refusal = this.placements.lastRefusal;
    return refusal !== NONE && this.ops.compare(op, refusal) < 0;
  }

  /** Notes what `op` removes. True if it puts an object in the trash sooner than was known. */
  private trackLifecycle(op: Row): boolean {
    const { ops } = this;
    let cutsPath = false;
    for (let edge = ops.firstEdge(op); edge <= ops.lastEdge(op); edge++) {
      const placement = ops.predecessor(edge);
      const isNews = this.placements.noteRemoval(placement, op);
      cutsPath ||= isNews && ops.isObject(ops.element(placement));
    }
    return cutsPath;
  }

  /** One actor's moves are already sorted, and checking that is several times quicker than sorting. */
  private ascends(moves: Row[]): boolean {
    for (let at = 1; at < moves.length; at++) {
      if (this.ops.compare(moves[at - 1], moves[at]) > 0) return false;
    }
    return true;
  }

  private replay(since: Row, arrivals: Row[]): void {
    const { ops, moves, placements } = this;

    // Restore, once for the whole batch.
    const undone: Row[] = [];
    while (moves.length > 0 && ops.compare(moves[moves.length - 1], since) > 0) {
      const move = moves[moves.length - 1];
      placements.undo(move);
      undone.push(move);
      moves.pop();
    }

    // Apply the arrivals and reapply the undone, merged into one ascending order.
    if (!this.ascends(arrivals)) arrivals.sort(this.byId);
    let arrival = 0;
    let redo = undone.length - 1;
    while (arrival < arrivals.length || redo >= 0) {
      const isArrivalNext =
        redo < 0 || (arrival < arrivals.length && ops.compare(arrivals[arrival], undone[redo]) < 0);
      const move = isArrivalNext ? arrivals[arrival++] : undone[redo--];
      placements.apply(move);
      moves.push(move);
    }
  }
}
