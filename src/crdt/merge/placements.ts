import { type OpSet, ROOT_ROW, type Row } from "../log/opset.js";
import type { Edge } from "../op-table.js";
import { type Column, NONE } from "../table.js";
import { RowSet } from "./row-set.js";

export const enum Fate {
  Standing,
  Lost,
  Rejected,
}

/** The moment after every operation. */
export const NOW = NONE;

/** A walk first wonders whether it can stop early after this many steps. */
const LONG_WALK = 64;

/** Stands for the parent of an element that is trashed at some moments, and so needs a closer look. */
const PERHAPS_TRASHED = -1 as Row;

/**
 * Where each element is, and which moves are valid: the paper's `tree`, `moves` and `valid`, under
 * rules R6 to R10. Moves must be applied in ascending ID order, and undone in the opposite order.
 * Other operations may be noted in any order.
 */
export class Placements {
  /** By element: its current placement (R3). */
  readonly current: Column<Row>;
  /** By move. */
  readonly fate: Column<Fate>;
  /** Elements whose placement or visibility may have changed. Whoever reads this empties it. */
  readonly touched: RowSet;

  /**
   * By placement: the least operation, moves apart, that removes it. This is all that is needed of
   * the paper's LifecycleList: such a removal is final, so only the first one counts.
   */
  protected readonly removedAt: Column<Row>;
  /** By placement: how many moves are removing it at this point of the replay. */
  protected readonly removals: Column;

  /** By element: the object that its current placement is in. It makes a step of a walk one read. */
  private readonly parent: Column<Row>;

  // An element's standing moves form a stack, with `current` on top and its creation at the bottom.
  /** By move: the next placement down the stack. */
  private readonly below: Column<Row>;
  /** By move: the top of the stack before it. From there down to `below` are its losers. */
  private readonly displaced: Column<Row>;
  /** By edge: 1 while a loser goes on removing this predecessor, by R10's exception. */
  private readonly kept: Column;
  /** The moves at which a walk met a cycle, in ascending order. */
  private readonly refusals: Row[] = [];

  // Every placement of an object that was ever made in an object, newest first.
  private readonly firstHeld: Column<Row>;
  private readonly nextHeld: Column<Row>;

  constructor(protected readonly ops: OpSet) {
    this.touched = new RowSet(ops);
    this.current = ops.column();
    this.fate = ops.column();
    this.removedAt = ops.column();
    this.removals = ops.column();
    this.parent = ops.column();
    this.below = ops.column();
    this.displaced = ops.column();
    this.kept = ops.edges.column();
    this.firstHeld = ops.column();
    this.nextHeld = ops.column();
  }

  /** The greatest move whose outcome rests on a walk that met a cycle, or NONE. */
  get lastRefusal(): Row {
    return this.refusals.length === 0 ? NONE : this.refusals[this.refusals.length - 1];
  }

  /** Takes note of a new placement. A `put` or `make` has effect at once; a move must be applied. */
  add(placement: Row): void {
    const { ops } = this;
    const element = ops.element.get(placement);
    if (element === placement) {
      this.current.set(element, placement);
      this.touch(element);
    }
    if (ops.isObject(element)) {
      const object = ops.object.get(placement);
      this.nextHeld.set(placement, this.firstHeld.get(object));
      this.firstHeld.set(object, placement);
    }
  }

  /** The opposite of `add`, for the newest placement. */
  retract(placement: Row): void {
    const { ops } = this;
    const element = ops.element.get(placement);
    if (element === placement) {
      this.current.set(element, NONE);
      this.touch(element);
    }
    if (ops.isObject(element)) {
      this.firstHeld.set(ops.object.get(placement), this.nextHeld.get(placement));
    }
  }

  /** Lifecycle tracking: notes that `op`, not a move, removes `placement`. False if that is no news. */
  noteRemoval(placement: Row, op: Row): boolean {
    const earlier = this.removedAt.get(placement);
    if (earlier !== NONE && this.ops.compare(earlier, op) < 0) return false;
    this.removedAt.set(placement, op);
    this.touch(this.ops.element.get(placement));
    return true;
  }

  /** The opposite of `noteRemoval`, for a local operation, whose predecessors were all visible. */
  forgetRemoval(placement: Row): void {
    this.removedAt.set(placement, NONE);
    this.touch(this.ops.element.get(placement));
  }

  /** R6: whether anything removes `placement` when the replay is at the operation `moment`. */
  isRemoved(placement: Row, moment: Row): boolean {
    if (this.removals.get(placement) > 0) return true;
    const removedAt = this.removedAt.get(placement);
    return removedAt !== NONE && (moment === NOW || this.ops.compare(removedAt, moment) < 0);
  }

  /** R7: whether the walk up from `object` meets `element`. */
  encloses(element: Row, object: Row, moment: Row): boolean {
    // Scalars, and objects that never held an object, are above nothing.
    if (this.firstHeld.get(element) === NONE) return object === element;
    for (let steps = 1, review = LONG_WALK; object !== element; steps++) {
      if (object === ROOT_ROW) return false;
      const parent = this.parent.get(object);
      if (parent !== PERHAPS_TRASHED) object = parent;
      else {
        const placement = this.current.get(object);
        // The walk ends at a trashed element.
        if (this.isRemoved(placement, moment)) return false;
        object = this.ops.object.get(placement);
      }
      if (steps === review) {
        // An element is not n levels above anything unless it holds n objects. Without this,
        // building a chain link by link would take quadratic time.
        if (this.holdsFewerThan(element, steps)) return false;
        review *= 2;
      }
    }
    return true;
  }

  apply(move: Row): void {
    const { ops } = this;
    const element = ops.element.get(move);
    if (this.wouldCycle(move)) {
      this.fate.set(move, Fate.Rejected);
      this.refusals.push(move);
      return;
    }

    // R8. Its `from` needs no removing: a placement that is not current never becomes so again.
    let top = this.current.get(element);
    this.fate.set(move, Fate.Standing);
    this.displaced.set(move, top);
    this.current.set(element, move);
    this.touch(element);
    this.removePredecessors(move, 1);

    for (; this.beats(move, top); top = this.below.get(top)) this.lose(top, move);
    this.below.set(move, top);
  }

  /** Restore: the opposite of `apply`, for the greatest move applied. */
  undo(move: Row): void {
    if (this.lastRefusal === move) this.refusals.pop();
    if (this.fate.get(move) === Fate.Rejected) return;

    const element = this.ops.element.get(move);
    const displaced = this.displaced.get(move);
    const below = this.below.get(move);
    for (let loser = displaced; loser !== below; loser = this.below.get(loser)) {
      this.standAgain(loser);
    }
    this.removePredecessors(move, -1);
    this.current.set(element, displaced);
    this.touch(element);
  }

  /** Starts (+1) or stops (-1) counting `op` among the removals of all its predecessors. */
  removePredecessors(op: Row, delta: 1 | -1): void {
    const { edgesOf } = this.ops;
    const last = edgesOf.last(op);
    for (let edge = edgesOf.first(op); edge <= last; edge++) this.countRemoval(edge, delta);
  }

  /** R7. */
  protected wouldCycle(move: Row): boolean {
    return this.encloses(this.ops.element.get(move), this.ops.object.get(move), move);
  }

  /** R9: a move beats the standing moves of its element that are greater than its `from`. */
  protected beats(move: Row, standing: Row): boolean {
    return this.ops.compare(standing, this.ops.from.get(move)) > 0;
  }

  /** R10's exception: whether lifting one removal of `placement` would bring back a cycle. */
  protected wouldReturnInsideItself(placement: Row, moment: Row): boolean {
    const element = this.ops.element.get(placement);
    if (this.current.get(element) !== placement || this.removals.get(placement) > 1) return false;
    const removedAt = this.removedAt.get(placement);
    if (removedAt !== NONE && this.ops.compare(removedAt, moment) < 0) return false;
    return this.encloses(element, this.ops.object.get(placement), moment);
  }

  /** R10: losers overwrite nothing. */
  private lose(loser: Row, winner: Row): void {
    const { edgesOf, predecessor } = this.ops;
    this.fate.set(loser, Fate.Lost);
    for (let edge = edgesOf.first(loser); edge <= edgesOf.last(loser); edge++) {
      if (this.wouldReturnInsideItself(predecessor.get(edge), winner)) {
        this.kept.set(edge, 1);
        if (this.lastRefusal !== winner) this.refusals.push(winner);
      } else this.countRemoval(edge, -1);
    }
  }

  private standAgain(loser: Row): void {
    const { edgesOf } = this.ops;
    this.fate.set(loser, Fate.Standing);
    for (let edge = edgesOf.first(loser); edge <= edgesOf.last(loser); edge++) {
      if (this.kept.get(edge) === 1) this.kept.set(edge, 0);
      else this.countRemoval(edge, 1);
    }
  }

  /** Must follow every write to an element's `current`, or to the removals of its placements. */
  private touch(element: Row): void {
    const placement = this.current.get(element);
    const isRemoved = this.isRemoved(placement, NOW);
    this.parent.set(element, isRemoved ? PERHAPS_TRASHED : this.ops.object.get(placement));
    this.touched.add(element);
  }

  private countRemoval(edge: Edge, delta: 1 | -1): void {
    const placement = this.ops.predecessor.get(edge);
    this.removals.set(placement, this.removals.get(placement) + delta);
    this.touch(this.ops.element.get(placement));
  }

  /** True only if fewer than `limit` objects are below `object`. Takes at most `limit` steps. */
  private holdsFewerThan(object: Row, limit: number): boolean {
    const unvisited = [object];
    for (let next = unvisited.pop(); next !== undefined; next = unvisited.pop()) {
      for (let held = this.firstHeld.get(next); held !== NONE; held = this.nextHeld.get(held)) {
        if (--limit === 0) return false;
        const element = this.ops.element.get(held);
        if (this.current.get(element) === held) unvisited.push(element);
      }
    }
    return true;
  }
}
