import { type OpSet, ROOT_ROW, type Row } from "../log/opset.js";
import type { Edge } from "../op-table.js";
import { field, NONE, type Records } from "../table.js";
import { RowSet } from "./row-set.js";

export const enum Fate {
  Standing,
  Lost,
  Rejected,
}

/** The moment after every operation. */
export const NOW = NONE;

/** After this many steps, a walk checks whether it can stop early. */
const LONG_WALK = 256;
/** Counting one of the objects that an element holds costs about this many steps of a walk. */
const COUNTING_COST = 16;

/** Replaces the parent of an element that is trashed during part of the replay. A walk must check it. */
const PERHAPS_TRASHED = -1 as Row;

// The fields of a placement.
/**
 * The least operation, moves apart, that removes it. This is all that is needed of the paper's
 * LifecycleList: such a removal is final, so only the first one counts.
 */
const REMOVED_AT = field<Row>(0);
/** How many moves are removing it at this point of the replay. */
const REMOVALS = field(1);
/** For a placement of an object: the next older such placement in the same object. */
const NEXT_HELD = field<Row>(2);

// The further fields of a `put` or `make`, which are those of its element.
const CURRENT = field<Row>(3);
/** The newest placement of an object that was ever made in it. */
const FIRST_HELD = field<Row>(4);
const NEXT_TOUCHED = field<Row>(5);

// Those of a move. An element's standing moves form a stack, from CURRENT down to its creation.
const FATE = field<Fate>(3);
/** The next placement down the stack. */
const BELOW = field<Row>(4);
/** The top of the stack before it. From there down to BELOW are its losers. */
const DISPLACED = field<Row>(5);

/** Of an element: the object that its current placement is in. */
const PARENT = field<Row>(0);
/** Of an edge: 1 while a loser goes on removing this predecessor, by R10's exception. */
const KEPT = field(0);

/**
 * Where each element is, and which moves are valid: the paper's `tree`, `moves` and `valid`, under
 * rules R6 to R10. Moves must be applied in ascending ID order, and undone in the opposite order.
 * Other operations may be noted in any order.
 */
export class Placements {
  /** Elements whose placement or visibility may have changed. The reader empties it. */
  readonly touched: RowSet;

  private readonly rows: Records;
  /** Kept apart, so that a step of a walk is one read, from a table that fits the processor's cache. */
  private readonly parents: Records;
  private readonly edges: Records;
  /** The moves at which a walk met a cycle, in ascending order. */
  private readonly refusals: Row[] = [];

  constructor(protected readonly ops: OpSet) {
    this.rows = ops.rows.extend(6);
    this.parents = ops.rows.extend(1);
    this.edges = ops.edges.extend(1);
    this.touched = new RowSet(this.rows, NEXT_TOUCHED);
  }

  /** R3: an element's current placement. */
  current(element: Row): Row {
    return this.rows.get(element, CURRENT);
  }

  fate(move: Row): Fate {
    return this.rows.get(move, FATE);
  }

  /** The greatest move whose outcome depends on a walk that found a cycle, or NONE. */
  get lastRefusal(): Row {
    return this.refusals.length === 0 ? NONE : this.refusals[this.refusals.length - 1];
  }

  /** Registers a new placement. A `put` or `make` has effect at once; a move must be applied. */
  add(placement: Row): void {
    const { ops } = this;
    const element = ops.element(placement);
    if (element === placement) {
      this.setCurrent(element, placement);
      this.touch(element);
    }
    if (ops.isObject(element)) {
      const object = ops.object(placement);
      this.rows.set(placement, NEXT_HELD, this.rows.get(object, FIRST_HELD));
      this.rows.set(object, FIRST_HELD, placement);
    }
  }

  /** The opposite of `add`, for the newest placement. */
  retract(placement: Row): void {
    const { ops } = this;
    const element = ops.element(placement);
    if (element === placement) {
      this.setCurrent(element, NONE);
      this.touch(element);
    }
    if (ops.isObject(element)) {
      this.rows.set(ops.object(placement), FIRST_HELD, this.rows.get(placement, NEXT_HELD));
    }
  }

  /** Lifecycle tracking: notes that `op`, not a move, removes `placement`. False if an earlier one did. */
  noteRemoval(placement: Row, op: Row): boolean {
    const earlier = this.rows.get(placement, REMOVED_AT);
    if (earlier !== NONE && this.ops.compare(earlier, op) < 0) return false;
    this.rows.set(placement, REMOVED_AT, op);
    this.touch(this.ops.element(placement));
    return true;
  }

  /** The opposite of `noteRemoval`, for a local operation, whose predecessors were all visible. */
  forgetRemoval(placement: Row): void {
    this.rows.set(placement, REMOVED_AT, NONE);
    this.touch(this.ops.element(placement));
  }

  /** R6: whether anything removes `placement` when the replay is at the operation `moment`. */
  isRemoved(placement: Row, moment: Row): boolean {
    if (this.rows.get(placement, REMOVALS) > 0) return true;
    const removedAt = this.rows.get(placement, REMOVED_AT);
    return removedAt !== NONE && (moment === NOW || this.ops.compare(removedAt, moment) < 0);
  }

  /** R7: whether the walk up from `object` meets `element`. */
  encloses(element: Row, object: Row, moment: Row): boolean {
    // A scalar, or an object that never held an object, is no object's ancestor.
    if (this.rows.get(element, FIRST_HELD) === NONE) return object === element;
    const parents = this.parents.cells;
    for (let steps = 1, review = LONG_WALK; object !== element; steps++) {
      if (object === ROOT_ROW) return false;
      const parent = parents[object] as Row;
      if (parent !== PERHAPS_TRASHED) object = parent;
      else {
        const placement = this.rows.get(object, CURRENT);
        // The walk ends at a trashed element.
        if (this.isRemoved(placement, moment)) return false;
        object = this.ops.object(placement);
      }
      if (steps === review) {
        // An element is not n levels above anything unless it holds n objects. Without this,
        // building a chain link by link would take quadratic time.
        if (this.holdsFewerThan(element, steps / COUNTING_COST)) return false;
        review *= 2;
      }
    }
    return true;
  }

  apply(move: Row): void {
    const { ops } = this;
    const element = ops.element(move);
    if (this.wouldCycle(move)) {
      this.rows.set(move, FATE, Fate.Rejected);
      this.refusals.push(move);
      return;
    }

    // R8. Its `from` needs no removing: a placement that is not current never becomes so again.
    let top = this.rows.get(element, CURRENT);
    this.rows.set(move, FATE, Fate.Standing);
    this.rows.set(move, DISPLACED, top);
    this.setCurrent(element, move);
    this.touch(element);
    this.removePredecessors(move, 1);

    for (; this.beats(move, top); top = this.rows.get(top, BELOW)) this.lose(top, move);
    this.rows.set(move, BELOW, top);
  }

  /** Restore: the opposite of `apply`, for the greatest move applied. */
  undo(move: Row): void {
    if (this.lastRefusal === move) this.refusals.pop();
    if (this.fate(move) === Fate.Rejected) return;

    const element = this.ops.element(move);
    const displaced = this.rows.get(move, DISPLACED);
    const below = this.rows.get(move, BELOW);
    for (let loser = displaced; loser !== below; loser = this.rows.get(loser, BELOW)) {
      this.standAgain(loser);
    }
    this.removePredecessors(move, -1);
    this.setCurrent(element, displaced);
    this.touch(element);
  }

  /** Starts (+1) or stops (-1) counting `op` among the removals of all its predecessors. */
  removePredecessors(op: Row, delta: 1 | -1): void {
    const { ops } = this;
    const last = ops.lastEdge(op);
    for (let edge = ops.firstEdge(op); edge <= last; edge++) this.countRemoval(edge, delta);
  }

  protected setCurrent(element: Row, placement: Row): void {
    this.rows.set(element, CURRENT, placement);
  }

  /** R7. */
  protected wouldCycle(move: Row): boolean {
    return this.encloses(this.ops.element(move), this.ops.object(move), move);
  }

  /** R9: a move beats the standing moves of its element that are greater than its `from`. */
  protected beats(move: Row, standing: Row): boolean {
    return this.ops.compare(standing, this.ops.from(move)) > 0;
  }

  /** R10's exception: whether lifting one removal of `placement` would bring back a cycle. */
  protected wouldReturnInsideItself(placement: Row, moment: Row): boolean {
    const element = this.ops.element(placement);
    if (this.rows.get(element, CURRENT) !== placement || this.rows.get(placement, REMOVALS) > 1)
      return false;
    const removedAt = this.rows.get(placement, REMOVED_AT);
    if (removedAt !== NONE && this.ops.compare(removedAt, moment) < 0) return false;
    return this.encloses(element, this.ops.object(placement), moment);
  }

  /** R10: losers overwrite nothing. */
  private lose(loser: Row, winner: Row): void {
    const { ops } = this;
    this.rows.set(loser, FATE, Fate.Lost);
    for (let edge = ops.firstEdge(loser); edge <= ops.lastEdge(loser); edge++) {
      if (this.wouldReturnInsideItself(ops.predecessor(edge), winner)) {
        this.edges.set(edge, KEPT, 1);
        if (this.lastRefusal !== winner) this.refusals.push(winner);
      } else this.countRemoval(edge, -1);
    }
  }

  private standAgain(loser: Row): void {
    const { ops } = this;
    this.rows.set(loser, FATE, Fate.Standing);
    for (let edge = ops.firstEdge(loser); edge <= ops.lastEdge(loser); edge++) {
      if (this.edges.get(edge, KEPT) === 1) this.edges.set(edge, KEPT, 0);
      else this.countRemoval(edge, 1);
    }
  }

  /** Must follow every write to an element's CURRENT, or to the removals of its placements. */
  private touch(element: Row): void {
    const placement = this.rows.get(element, CURRENT);
    const isRemoved = this.isRemoved(placement, NOW);
    this.parents.set(element, PARENT, isRemoved ? PERHAPS_TRASHED : this.ops.object(placement));
    this.touched.add(element);
  }

  private countRemoval(edge: Edge, delta: 1 | -1): void {
    const placement = this.ops.predecessor(edge);
    this.rows.set(placement, REMOVALS, this.rows.get(placement, REMOVALS) + delta);
    this.touch(this.ops.element(placement));
  }

  /** True only if fewer than `limit` objects are below `object`. Takes at most `limit` steps. */
  private holdsFewerThan(object: Row, limit: number): boolean {
    const unvisited = [object];
    for (let next = unvisited.pop(); next !== undefined; next = unvisited.pop()) {
      for (
        let held = this.rows.get(next, FIRST_HELD);
        held !== NONE;
        held = this.rows.get(held, NEXT_HELD)
      ) {
        if (--limit === 0) return false;
        const element = this.ops.element(held);
        if (this.rows.get(element, CURRENT) === held) unvisited.push(element);
      }
    }
    return true;
  }
}
