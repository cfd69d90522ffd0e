import { type Index, NONE, Table } from "./table.js";
import type { Run } from "./text/keystrokes.js";
import type { Scalar, Splice } from "./types.js";
import { type ValueRef, Values } from "./values.js";

/** R2. MakeMap is zero so that record 0, which stands for the root, reads as a map. */
export const enum Action {
  MakeMap,
  MakeList,
  Put,
  Move,
  Delete,
  Splice,
}

/** The kind of slot that an operation places into. */
export const enum Target {
  /** A delete has no slot, and nor has a splice. */
  None,
  /** A key of a map. */
  Key,
  /** A new list position, after `position` or at the head. */
  Insert,
  /** The existing list position `position`. */
  Position,
}

/** Joins an operation to one of its predecessors. */
export type Edge = Index<"edge">;

/** An operation's record. */
export const enum OpCell {
  Kind,
  Object,
  /** A key or a position, as the target says. A splice has its kind of run here. */
  Slot,
  /** A value, a `from` or a splice, as the action says. */
  Content,
  /** An operation's edges follow those of the operation before it. */
  LastEdge,
  // Only the OpSet has these.
  Counter,
  Actor,
  Element,
  Width,
}

/**
 * Operations, as both a batch and the OpSet hold them. The two differ in `Ref`, the way in which
 * one operation points at another. The casts to it are safe because `append` takes nothing else.
 */
export class OpTable<Op extends number, Ref extends number> {
  readonly rows = new Table<Op>(OpCell.Width);
  readonly edges = new Table<Edge>(1);
  readonly keys: string[] = [];
  readonly values = new Values();
  readonly splices: Splice[] = [];

  get last(): Op {
    return this.rows.last;
  }

  /**
   * Adds an operation. `slot` is a position or an index into `keys`, and `content` is a `from` or a
   * ValueRef.
   */
  append(action: Action, target: Target, object: Ref, slot: number, content: number): Op {
    const op = this.rows.add();
    const { cells } = this.rows;
    const at = op * OpCell.Width;
    cells[at + OpCell.Kind] = action | (target << 3);
    cells[at + OpCell.Object] = object;
    cells[at + OpCell.Slot] = slot;
    cells[at + OpCell.Content] = content;
    cells[at + OpCell.LastEdge] = this.edges.last;
    return op;
  }

  /** Adds a splice of the string `element`, or a whole run of keystrokes. */
  appendSplice(element: Ref, splice: Splice, run: Run): Op {
    return this.append(Action.Splice, Target.None, element, run, this.splices.push(splice) - 1);
  }

  /** Makes the newest operation, which is a keystroke or a run, into this longer run. */
  setRun(splice: Splice, run: Run): void {
    this.splices[this.splices.length - 1] = splice;
    this.rows.cells[this.last * OpCell.Width + OpCell.Slot] = run;
  }

  /** Gives the newest operation one more predecessor. */
  addPredecessor(ref: Ref): void {
    const edge = this.edges.add();
    this.edges.cells[edge] = ref;
    this.rows.cells[this.last * OpCell.Width + OpCell.LastEdge] = edge;
  }

  action(op: Op): Action {
    return this.rows.cells[op * OpCell.Width + OpCell.Kind] & 7;
  }

  target(op: Op): Target {
    return this.rows.cells[op * OpCell.Width + OpCell.Kind] >> 3;
  }

  /** The map or list placed into, or the string spliced. NONE is the root. */
  object(op: Op): Ref {
    return this.rows.cells[op * OpCell.Width + OpCell.Object] as Ref;
  }

  /** For Target.Key. */
  key(op: Op): string {
    return this.keys[this.keyIndex(op)];
  }

  keyIndex(op: Op): number {
    return this.rows.cells[op * OpCell.Width + OpCell.Slot];
  }

  /** For list targets: the operation that created the position. */
  position(op: Op): Ref {
    return this.rows.cells[op * OpCell.Width + OpCell.Slot] as Ref;
  }

  /** For Action.Put. */
  value(op: Op): Scalar {
    return this.values.get(this.valueRef(op));
  }

  valueRef(op: Op): ValueRef {
    return this.rows.cells[op * OpCell.Width + OpCell.Content];
  }

  /** For Action.Move: the placement that the element had (R4). */
  from(op: Op): Ref {
    return this.rows.cells[op * OpCell.Width + OpCell.Content] as Ref;
  }

  /** For Action.Splice. A run's is all its keystrokes in one. */
  splice(op: Op): Splice {
    return this.splices[this.rows.cells[op * OpCell.Width + OpCell.Content]];
  }

  /** For Action.Splice. */
  run(op: Op): Run {
    return this.rows.cells[op * OpCell.Width + OpCell.Slot];
  }

  /** An operation's edges lead to its predecessors other than `from`, greatest first. */
  firstEdge(op: Op): Edge {
    return (this.rows.cells[(op - 1) * OpCell.Width + OpCell.LastEdge] + 1) as Edge;
  }

  /** Less than `firstEdge` if it has none. */
  lastEdge(op: Op): Edge {
    return this.rows.cells[op * OpCell.Width + OpCell.LastEdge] as Edge;
  }

  predecessor(edge: Edge): Ref {
    return this.edges.cells[edge] as Ref;
  }

  isObject(op: Op): boolean {
    return this.action(op) <= Action.MakeList;
  }

  /** R3: a `put` or `make`, or the root. */
  isElement(op: Op): boolean {
    return this.action(op) <= Action.Put;
  }

  /** R3: a `put`, `make` or `move`. */
  isPlacement(op: Op): boolean {
    return op !== NONE && this.action(op) < Action.Delete;
  }
}
