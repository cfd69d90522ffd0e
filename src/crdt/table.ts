/**
 * The engine keeps its records in tables of 32-bit columns, and not in objects. A record costs four
 * bytes a field, and the garbage collector has nothing to trace.
 */

/** The number of a record in the table called `Name`, or NONE. */
export type Index<Name extends string> = (number & { readonly table: Name }) | typeof NONE;

/** No table has a record 0, so a cell that was never written points nowhere. */
export const NONE = 0;

const FIRST_CAPACITY = 16;

export class Column<Value extends number = number> {
  private cells: Int32Array;

  constructor(capacity: number) {
    this.cells = new Int32Array(capacity);
  }

  get(index: number): Value {
    // Only `set` writes cells, and zero is a member of every column's type.
    return this.cells[index] as Value;
  }

  set(index: number, value: Value): void {
    this.cells[index] = value;
  }

  resize(capacity: number, keep: number): void {
    const cells = new Int32Array(capacity);
    cells.set(this.cells.subarray(0, keep));
    this.cells = cells;
  }

  zero(start: number, end: number): void {
    this.cells.fill(0, start, end);
  }
}

export class Table<Key extends number = number> {
  /** The newest record. Records run from 1 to `last`. */
  last = NONE as Key;
  private capacity = FIRST_CAPACITY;
  private readonly columns: Column[] = [];

  /** Adds a field to every record, so each part of the engine can keep its own on a shared table. */
  column<Value extends number = number>(): Column<Value> {
    const column = new Column<Value>(this.capacity);
    this.columns.push(column);
    return column;
  }

  add(): Key {
    if (this.last + 1 === this.capacity) this.reserve(1);
    // The table is the one source of its keys.
    return (this.last = (this.last + 1) as Key);
  }

  /** Makes room for `count` more records in one step. Memory that is not yet written costs nothing. */
  reserve(count: number): void {
    const needed = this.last + 1 + count;
    if (needed <= this.capacity) return;
    while (this.capacity < needed) this.capacity *= 2;
    for (const column of this.columns) column.resize(this.capacity, this.last + 1);
  }

  /** Drops the records after `last`. */
  truncate(last: Key): void {
    for (const column of this.columns) column.zero(last + 1, this.last + 1);
    this.last = last;
  }

  /** Drops all records without zeroing them, for an owner that writes every cell that it reads. */
  rewind(): void {
    this.last = NONE as Key;
  }
}

/** Gives each record of one table a run of consecutive records in another. */
export class Runs<Key extends number> {
  private readonly lasts: Column<Key>;

  constructor(
    owners: Table,
    private readonly members: Table<Key>,
  ) {
    this.lasts = owners.column<Key>();
  }

  /** Hands `owner` the members that were added since the previous owner was closed. */
  close(owner: number): void {
    this.lasts.set(owner, this.members.last);
  }

  first(owner: number): Key {
    return (this.lasts.get(owner - 1) + 1) as Key;
  }

  /** Less than `first` when the run is empty. */
  last(owner: number): Key {
    return this.lasts.get(owner);
  }

  count(owner: number): number {
    return this.lasts.get(owner) - this.lasts.get(owner - 1);
  }
}
