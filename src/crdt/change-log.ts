import { EditError } from "./errors.js";
import { describeOperation } from "./format/changes.js";
import type { ChangeRow, Row } from "./log/actors.js";
import { Causality } from "./log/causality.js";
import { exportChanges } from "./log/export.js";
import { Successors } from "./log/successors.js";
import { Target } from "./op-table.js";
import { DocReader } from "./reader.js";
import { quote, type Replica } from "./replica.js";
import type { ChangeName, Id, Metadata, Operation } from "./types.js";

/** A change without its operations, of which it may have a million. */
export interface LoggedChange extends ChangeName {
  /** The counter of its first operation. */
  readonly start: number;
  /** How many operations it has. */
  readonly size: number;
  readonly metadata: Metadata;
  /** The numbers of its dependencies, and of its actor's previous change. */
  readonly parents: readonly number[];
}

/**
 * Random access to a document's history, for explaining it. Changes are numbered from 0 in their
 * order of arrival, so each comes after its parents. Its indexes are built when first asked for, and
 * a document that has no log pays nothing. After `Doc.reset` it goes on reading the old history.
 */
export class ChangeLog {
  private readonly replica: Replica;
  private readonly causality: Causality;
  private readonly successors: Successors;

  constructor(doc: DocReader) {
    this.replica = DocReader.replicaOf(doc);
    this.causality = new Causality(this.replica.history);
    this.successors = new Successors(this.replica.ops);
  }

  get length(): number {
    return this.replica.history.changes.last;
  }

  at(change: number): LoggedChange {
    const { history } = this.replica;
    const row = this.changeRow(change);
    const { actor, seq } = history.nameOf(row);
    const metadata = { ...history.metadataOf(row) };
    const parents = this.causality.parentsOf(row).map((parent) => parent - 1);
    const size = history.lastOp(row) - history.firstOp(row) + 1;
    return { actor, seq, start: history.start(row), size, metadata, parents };
  }

  /** A change's operations, less those that only fill an object that it made. A void one has none. */
  editsOf(change: number): Id[] {
    const { ops, history } = this.replica;
    const row = this.changeRow(change);
    const first = history.firstOp(row);
    const edits: Id[] = [];
    for (let op = first; op <= history.lastOp(row); op++) {
      if (!ops.isElement(op) || ops.object(op) < first) edits.push(ops.idOf(op));
    }
    return edits;
  }

  operation(id: Id): Operation {
    return describeOperation(this.replica.history, this.opRow(id), id);
  }

  changeOf(operation: Id): number {
    return this.changeAround(this.opRow(operation)) - 1;
  }

  /** Whether the author of the operation `later` had applied the operation `earlier`. */
  saw(later: Id, earlier: Id): boolean {
    const [after, before] = [this.opRow(later), this.opRow(earlier)];
    return (
      before < after && this.causality.includes(this.changeAround(after), this.changeAround(before))
    );
  }

  areConcurrent(a: Id, b: Id): boolean {
    return a !== b && !this.saw(a, b) && !this.saw(b, a);
  }

  /** No change before this number is concurrent with `change`. It is `change` if that saw them all. */
  concurrentFrom(change: number): number {
    return Math.min(change, this.causality.coveredBy(this.changeRow(change)));
  }

  /** The operations that move, delete or overwrite an element, whatever came of them. Last arrival first. */
  *actingOn(element: Id): Generator<Id> {
    const { ops, history } = this.replica;
    this.successors.indexUpTo(history.lastOp(history.changes.last));
    for (const op of this.successors.of(this.replica.element(element))) yield ops.idOf(op);
  }

  /** The key that a placement names, or the index that its position has now, filled or not (R5). */
  keyOf(placement: Id): string | number {
    const { ops, view } = this.replica;
    const row = this.opRow(placement);
    if (!ops.isPlacement(row)) throw new EditError("unknown-id", `${placement} places nothing.`);
    if (ops.target(row) === Target.Key) return ops.key(row);
    return view.lists.indexOf(view.positionOf(row));
  }

  batchOf(changes: readonly number[]): Uint8Array {
    const rows = changes.map((change) => this.changeRow(change)).sort((a, b) => a - b);
    return exportChanges(this.replica.history, rows);
  }

  private changeRow(change: number): ChangeRow {
    // A table's records run from 1.
    if (Number.isInteger(change) && change >= 0 && change < this.length) {
      return (change + 1) as ChangeRow;
    }
    throw new EditError("out-of-range", `The history has no change ${quote(change)}.`);
  }

  private opRow(id: Id): Row {
    const { ops, history } = this.replica;
    const row = ops.rowOf(id);
    if (row && row <= history.lastOp(history.changes.last)) return row;
    throw new EditError("unknown-id", `${quote(id)} is not the ID of an operation in the history.`);
  }

  private changeAround(op: Row): ChangeRow {
    const { history } = this.replica;
    let low = 1;
    let high: number = history.changes.last;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (history.lastOp(middle as ChangeRow) < op) low = middle + 1;
      else high = middle;
    }
    // The search stays among the table's records.
    return low as ChangeRow;
  }
}
