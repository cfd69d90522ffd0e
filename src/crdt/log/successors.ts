import { Action } from "../op-table.js";
import { field, NONE, Table } from "../table.js";
import type { OpSet, Row } from "./opset.js";

const NEWEST_LINK = field(0);

const OP = field<Row>(0);
const OLDER_LINK = field(1);

/** The OpSet's predecessors, read the other way: for each element, the operations that act on it. */
export class Successors {
  /** Has a record for each operation that has been indexed, under the same row. */
  private readonly rows = new Table<Row>(1);
  private readonly links = new Table(2);

  constructor(private readonly ops: OpSet) {}

  /** Takes in the operations up to `last`, which must be committed. */
  indexUpTo(last: Row): void {
    const { ops, rows } = this;
    rows.reserve(last - rows.last);
    while (rows.last < last) {
      const op = rows.add();
      if (ops.action(op) === Action.Move) this.link(ops.element(op), op);
      for (let edge = ops.firstEdge(op); edge <= ops.lastEdge(op); edge++) {
        this.link(ops.element(ops.predecessor(edge)), op);
      }
    }
  }

  /** Most recently received first. */
  *of(element: Row): Generator<Row> {
    let link = element > this.rows.last ? NONE : this.rows.get(element, NEWEST_LINK);
    for (; link !== NONE; link = this.links.get(link, OLDER_LINK)) yield this.links.get(link, OP);
  }

  private link(element: Row, op: Row): void {
    const link = this.links.add();
    this.links.set(link, OP, op);
    this.links.set(link, OLDER_LINK, this.rows.get(element, NEWEST_LINK));
    this.rows.set(element, NEWEST_LINK, link);
  }
}
