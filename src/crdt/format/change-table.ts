import type { OpTable } from "../op-table.js";
import { field, Table } from "../table.js";
import { keystrokeOf } from "../text/keystrokes.js";
import type { ChangeName, Metadata, Splice } from "../types.js";

/** A change's record. */
export const enum ChangeCell {
  Actor,
  Seq,
  Start,
  // A change's operations and dependencies follow those of the change before it.
  LastOp,
  LastDependency,
  /** An index into `metadata`, whose first entry serves all that have none. */
  Metadata,
  /** How many changes it stands for. That is one, unless it is a run of keystrokes. */
  Span,
  /** Only the history has this. */
  LastCounter,
  Width,
}

// A dependency's record.
const ACTOR = field(0);
const SEQ = field(1);

/**
 * Changes, as both a batch and a document's history hold them. That they share one layout lets the
 * encoder write straight from the history. Every actor is an index into `actors`.
 *
 * A run of keystrokes is one record with one operation. Its fields are those of its first change. The
 * others, which are its later *steps*, count on from there, and have no dependencies or metadata.
 */
export abstract class ChangeTable<
  Change extends number = number,
  Op extends number = number,
  Ref extends number = number,
> {
  readonly changes = new Table<Change>(ChangeCell.Width);
  readonly dependencies = new Table(2);
  protected readonly metadata: (Metadata | undefined)[] = [undefined];

  constructor(
    readonly ops: OpTable<Op, Ref>,
    readonly actors: readonly string[],
  ) {}

  /** The actor of the ID that `ref` stands for. */
  abstract idActor(ref: Ref): number;
  abstract idCounter(ref: Ref): number;

  /** Makes room in one step, which spares a large batch the copying that growth by doubling does. */
  reserve(changes: number, operations: number): void {
    this.changes.reserve(changes);
    this.ops.rows.reserve(operations);
  }

  addDependency(actor: number, seq: number): void {
    const dependency = this.dependencies.add();
    this.dependencies.set(dependency, ACTOR, actor);
    this.dependencies.set(dependency, SEQ, seq);
  }

  /** Ends a change, which takes the operations and dependencies added since the previous one. */
  closeChange(actor: number, seq: number, start: number, metadata: Metadata | undefined): Change {
    const metadataIndex = metadata ? this.metadata.push(metadata) - 1 : 0;
    const change = this.changes.add();
    const { cells } = this.changes;
    const at = change * ChangeCell.Width;
    cells[at + ChangeCell.Actor] = actor;
    cells[at + ChangeCell.Seq] = seq;
    cells[at + ChangeCell.Start] = start;
    cells[at + ChangeCell.LastOp] = this.ops.last;
    cells[at + ChangeCell.LastDependency] = this.dependencies.last;
    cells[at + ChangeCell.Metadata] = metadataIndex;
    cells[at + ChangeCell.Span] = 1;
    return change;
  }

  /** The newest record stands for `added` more keystrokes than it did. */
  widen(added: number): void {
    this.changes.cells[this.changes.last * ChangeCell.Width + ChangeCell.Span] += added;
  }

  span(change: Change): number {
    return this.changes.cells[change * ChangeCell.Width + ChangeCell.Span];
  }

  /** The splice that the operation `op` makes in one step of `change`. */
  spliceIn(change: Change, op: Op, step: number): Splice {
    const { ops } = this;
    return keystrokeOf(ops.splice(op), ops.run(op), step, this.actors[this.actor(change)]);
  }

  actor(change: Change): number {
    return this.changes.cells[change * ChangeCell.Width + ChangeCell.Actor];
  }

  seq(change: Change): number {
    return this.changes.cells[change * ChangeCell.Width + ChangeCell.Seq];
  }

  /** The counter of its first operation. */
  start(change: Change): number {
    return this.changes.cells[change * ChangeCell.Width + ChangeCell.Start];
  }

  firstOp(change: Change): Op {
    return (this.changes.cells[(change - 1) * ChangeCell.Width + ChangeCell.LastOp] + 1) as Op;
  }

  /** Less than `firstOp` if it has none. */
  lastOp(change: Change): Op {
    return this.changes.cells[change * ChangeCell.Width + ChangeCell.LastOp] as Op;
  }

  opCount(change: Change): number {
    return this.lastOp(change) - this.firstOp(change) + 1;
  }

  firstDependency(change: Change): number {
    return this.changes.cells[(change - 1) * ChangeCell.Width + ChangeCell.LastDependency] + 1;
  }

  lastDependency(change: Change): number {
    return this.changes.cells[change * ChangeCell.Width + ChangeCell.LastDependency];
  }

  dependencyActor(dependency: number): number {
    return this.dependencies.get(dependency, ACTOR);
  }

  dependencySeq(dependency: number): number {
    return this.dependencies.get(dependency, SEQ);
  }

  metadataOf(change: Change): Metadata | undefined {
    return this.metadata[this.changes.cells[change * ChangeCell.Width + ChangeCell.Metadata]];
  }

  nameOf(change: Change): ChangeName {
    return { actor: this.actors[this.actor(change)], seq: this.seq(change) };
  }

  dependencyNames(change: Change): ChangeName[] {
    const names: ChangeName[] = [];
    const last = this.lastDependency(change);
    for (let at = this.firstDependency(change); at <= last; at++) {
      const actor = this.actors[this.dependencyActor(at)];
      names.push({ actor, seq: this.dependencySeq(at) });
    }
    return names;
  }
}
