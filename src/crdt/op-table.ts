import { type Column, type Index, NONE, Runs, Table } from "./table.js";
import type { Scalar } from "./types.js";

/** R2. MakeMap is zero so that record 0, which stands for the root, reads as a map. */
export const enum Action {
  MakeMap,
  MakeList,
  Put,
  Move,
  Delete,
}

/** The kind of slot that an operation places into. */
export const enum Target {
  /** A delete has no slot. */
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

/**
 * Operations, as both a batch and the OpSet hold them. The two differ in `Ref`, the way in which
 * one operation points at another.
 */
export class OpTable<Op extends number, Ref extends number> extends Table<Op> {
  private readonly kind = this.column();
  /** The map or list placed into. NONE is the root. */
  readonly object = this.column<Ref>();
  /** For Target.Key: an index into `keys`. */
  readonly key = this.column();
  /** For Action.Put: an index into `values`. */
  readonly value = this.column();
  // No operation has both a key and a position, or both a value and a source, so they share cells.
  /** For list targets: the operation that created the position. */
  readonly position = this.key as Column<Ref>;
  /** For Action.Move: the placement that the element had (R4). */
  readonly from = this.value as Column<Ref>;

  readonly keys: string[] = [];
  readonly values: Scalar[] = [];

  readonly edges = new Table<Edge>();
  readonly predecessor = this.edges.column<Ref>();
  /** An operation's predecessors other than `from`, greatest first. */
  readonly edgesOf = new Runs(this, this.edges);

  /** Adds an operation. `slot` goes to `key` or `position`, and `content` to `value` or `from`. */
  append(action: Action, target: Target, object: Ref, slot: number, content: number): Op {
    const op = this.add();
    this.kind.set(op, action | (target << 3));
    this.object.set(op, object);
    this.key.set(op, slot);
    this.value.set(op, content);
    this.edgesOf.close(op);
    return op;
  }

  /** Gives the newest operation one more predecessor. */
  addPredecessor(ref: Ref): void {
    this.predecessor.set(this.edges.add(), ref);
    this.edgesOf.close(this.last);
  }

  addValue(value: Scalar): number {
    return this.values.push(value) - 1;
  }

  action(op: Op): Action {
    return this.kind.get(op) & 7;
  }

  target(op: Op): Target {
    return this.kind.get(op) >> 3;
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
    return op !== NONE && this.action(op) !== Action.Delete;
  }
}
