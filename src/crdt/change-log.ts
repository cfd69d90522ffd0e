import { lastPassing } from "./binary-search.js";
import { EditError } from "./errors.js";
import { describeOperation } from "./format/changes.js";
import type { ChangeRow, Row } from "./log/actors.js";
import { Causality } from "./log/causality.js";
import { ChangeNumbers } from "./log/change-numbers.js";
import { Exporter } from "./log/export.js";
import { Successors } from "./log/successors.js";
import { DocReader } from "./reader.js";
import { quote, type Replica } from "./replica.js";
import { Text } from "./text/text.js";
import {
  type ChangeName,
  formatId,
  type Id,
  type Metadata,
  type Operation,
  parseId,
} from "./types.js";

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
  private readonly numbers: ChangeNumbers;
  private readonly causality: Causality;
  private readonly successors: Successors;

  constructor(doc: DocReader) {
    this.replica = DocReader.replicaOf(doc);
    this.numbers = new ChangeNumbers(this.replica.history);
    this.causality = new Causality(this.numbers);
    this.successors = new Successors(this.replica.ops);
  }

  get length(): number {
    return this.numbers.catchUp();
  }

  at(change: number): LoggedChange {
    const { history } = this.replica;
    const row = this.changeRow(change);
    const step = this.numbers.stepOf(change);
    const { actor, seq } = history.nameOf(row);
    const metadata = { ...history.metadataOf(row) };
    const parents = this.numbers.parentsOf(change);
    const size = history.lastOp(row) - history.firstOp(row) + 1;
    return { actor, seq: seq + step, start: history.start(row) + step, size, metadata, parents };
  }

  /** A change's operations, less those that only fill an object that it made. A void one has none. */
  editsOf(change: number): Id[] {
    const { ops, history } = this.replica;
    const row = this.changeRow(change);
    const first = history.firstOp(row);
    const step = this.numbers.stepOf(change);
    const edits: Id[] = [];
    for (let op = first; op <= history.lastOp(row); op++) {
      if (!ops.isElement(op) || ops.object(op) < first) edits.push(this.idOf(op, step));
    }
    return edits;
  }

  operation(id: Id): Operation {
    const { op, step } = this.find(id);
    return describeOperation(this.replica.history, op, id, step);
  }

  changeOf(operation: Id): number {
    const { op, step } = this.find(operation);
    this.numbers.catchUp();
    return this.numbers.inRecord(this.recordAround(op), step);
  }

  /** Whether the author of the operation `later` had applied the operation `earlier`. */
  saw(later: Id, earlier: Id): boolean {
    const [after, before] = [this.changeOf(later), this.changeOf(earlier)];
    if (after !== before) return this.causality.includes(after, before);
    return parseId(earlier).counter < parseId(later).counter;
  }

  areConcurrent(a: Id, b: Id): boolean {
    return a !== b && !this.saw(a, b) && !this.saw(b, a);
  }

  /** No change before this number is concurrent with `change`. It is `change` if that saw them all. */
  concurrentFrom(change: number): number {
    this.changeRow(change);
    return Math.min(change, this.causality.coveredBy(change));
  }

  /** The operations that move, delete or overwrite an element, valid or not. Most recently received first. */
  *actingOn(element: Id): Generator<Id> {
    const { ops, history } = this.replica;
    this.successors.indexUpTo(history.lastOp(history.changes.last));
    for (const op of this.successors.of(this.replica.element(element))) yield ops.idOf(op);
  }

  /** The splices of a string. Most recently received first. */
  *splicesOf(element: Id): Generator<Id> {
    const { ops, history } = this.replica;
    const committed = history.lastOp(history.changes.last);
    for (const op of ops.splicesOf(this.replica.element(element)).toReversed()) {
      if (op > committed) continue;
      for (let step = history.span(this.recordAround(op)); step > 0;) yield this.idOf(op, --step);
    }
  }

  /** Every string that has been spliced, in the document or in the trash. */
  splicedStrings(): Id[] {
    const { ops } = this.replica;
    return ops.splicedStrings().map((row) => ops.idOf(row));
  }

  /** A string as the author of `operation` had it, just before that operation or just after. */
  textAt(element: Id, when: "before" | "after", operation: Id): string {
    const { ops } = this.replica;
    const row = this.replica.string(element);
    const text = new Text(ops.actorOf(row).name, String(ops.value(row)));
    for (const id of [...this.splicesOf(element)].reverse()) {
      if (id === operation ? when === "before" : !this.saw(operation, id)) continue;
      const splice = this.operation(id);
      if (splice.action === "splice") text.apply(parseId(id).actor, splice);
    }
    return text.toString();
  }

  /** The key that a placement names, or the index that its position has now, filled or not (R5). */
  keyOf(placement: Id): string | number {
    const { ops, view } = this.replica;
    const row = this.find(placement).op;
    if (!ops.isPlacement(row)) throw new EditError("unknown-id", `${placement} places nothing.`);
    return view.keyOf(row);
  }

  batchOf(changes: readonly number[]): Uint8Array {
    for (const change of changes) this.changeRow(change);
    const exporter = new Exporter(this.replica.history);
    for (const change of changes.toSorted((a, b) => a - b)) {
      const step = this.numbers.stepOf(change);
      exporter.add(this.numbers.recordOf(change), step, step + 1);
    }
    return exporter.finish();
  }

  private changeRow(change: number): ChangeRow {
    if (Number.isInteger(change) && change >= 0 && change < this.length) {
      return this.numbers.recordOf(change);
    }
    throw new EditError("out-of-range", `The history has no change ${quote(change)}.`);
  }

  private idOf(op: Row, step: number): Id {
    const { ops } = this.replica;
    return step === 0 ? ops.idOf(op) : formatId(ops.counter(op) + step, ops.actorOf(op).name);
  }

  private find(id: Id): { op: Row; step: number } {
    const { ops, history } = this.replica;
    const op = ops.rowOf(id);
    if (op && op <= history.lastOp(history.changes.last)) return { op, step: 0 };
    const keystroke = typeof id === "string" ? this.findKeystroke(id) : undefined;
    if (keystroke) return keystroke;
    throw new EditError("unknown-id", `${quote(id)} is not the ID of an operation in the history.`);
  }

  /** The later keystrokes of a run have no rows of their own. */
  private findKeystroke(id: Id): { op: Row; step: number } | undefined {
    const { ops, history } = this.replica;
    const { counter, actor } = parseId(id);
    const records = ops.actors.find(actor)?.changes ?? [];
    const endsBefore = (at: number): boolean => history.lastCounter(records[at]) < counter;
    const record = records.at(lastPassing(-1, records.length - 1, endsBefore) + 1);
    if (!record) return undefined;
    const [op, step] = [history.lastOp(record), counter - history.start(record)];
    const isInRun = step > 0 && step < history.span(record) && Number.isInteger(step);
    return isInRun && this.idOf(op, step) === id ? { op, step } : undefined;
  }

  private recordAround(op: Row): ChangeRow {
    const { history } = this.replica;
    // The search stays among the table's records.
    const endsBefore = (row: number): boolean => history.lastOp(row as ChangeRow) < op;
    return (lastPassing(0, history.changes.last - 1, endsBefore) + 1) as ChangeRow;
  }
}
