import type { Row } from "../log/opset.js";
import { type Field, NONE, type Records } from "../table.js";

/** A set of operations, chained through a field, so that filling and emptying it allocates nothing. */
export class RowSet {
  private last: Row = NONE;

  constructor(
    private readonly rows: Records,
    /** The row that was added after this one. NONE's holds the first. */
    private readonly next: Field<Row>,
  ) {}

  add(row: Row): void {
    const { rows, next } = this;
    if (row === this.last || rows.get(row, next) !== NONE) return;
    rows.set(this.last, next, row);
    this.last = row;
  }

  /** Takes out the row that was added first, or returns NONE if there is none. */
  take(): Row {
    const { rows, next } = this;
    const row = rows.get(NONE, next);
    rows.set(NONE, next, rows.get(row, next));
    rows.set(row, next, NONE);
    if (row === this.last) this.last = NONE;
    return row;
  }
}
