import { Action } from "../op-table.js";
import { NONE, Table } from "../table.js";
import type { OpSet, Row } from "./opset.js";

/** The OpSet's predecessors, read the other way: for each element, the operations that act on it. */
export class Successors {
  /** Has a record for each operation that has been indexed, under the same row. */
  private readonly rows = new Table<Row>();
  private readonly newest = this.rows.column();
  private readonly links = new Table();
  private readonly op = this.links.column<Row>();
  private readonly older = this.links.column();

  constructor(private readonly ops: OpSet) {}

  /** Takes in the operations up to `last`, which must be past rolling back. */
  indexUpTo(last: Row): void {
    const { ops, rows } = this;
    rows.reserve(last - rows.last);
    while (rows.last < last) {
      const op = rows.add();
      if (ops.action(op) === Action.Move) this.link(ops.element.get(op), op);
      for (let edge = ops.edgesOf.first(op); edge <= ops.edgesOf.last(op); edge++) {
        this.link(ops.element.get(ops.predecessor.get(edge)), op);
      }
    }
  }

  /** Last arrival first. */
  *of(element: Row): Generator<Row> {
    let link = element > this.rows.last ? NONE : this.newest.get(element);
    for (; link !== NONE; link = this.older.get(link)) yield this.op.get(link);
  }

  private link(element: Row, op: Row): void {
    const link = this.links.add();
    this.op.set(link, op);
    this.older.set(link, this.newest.get(element));
    this.newest.set(element, link);
  }
}
