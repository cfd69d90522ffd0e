import type { OpSet, Row } from "../log/opset.js";
import { type Column, NONE } from "../table.js";

/** A set of operations, chained through a column, so that filling and emptying it allocates nothing. */
export class RowSet {
  /** By row: the row that was added after it. NONE's cell holds the first. */
  private readonly next: Column<Row>;
  private last: Row = NONE;

  constructor(ops: OpSet) {
    this.next = ops.column();
  }

  add(row: Row): void {
    if (row === this.last || this.next.get(row) !== NONE) return;
    this.next.set(this.last, row);
    this.last = row;
  }

  /** Takes out the row that was added first, or returns NONE if there is none. */
  take(): Row {
    const row = this.next.get(NONE);
    this.next.set(NONE, this.next.get(row));
    this.next.set(row, NONE);
    if (row === this.last) this.last = NONE;
    return row;
  }
}
