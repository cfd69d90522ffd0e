/**
 * The engine keeps its records in tables of 32-bit columns, and not in objects. A record costs four
 * bytes a field, and the garbage collector has nothing to trace.
 */

/** The number of a record in the table called `Name`, or NONE. */
export type Index<Name extends string> = (number & { readonly table: Name }) | typeof NONE;

/** No table has a record 0, so a cell that was never written points nowhere. */
export const NONE = 0;

// In cells. The first capacity is so small that V8 needs no buffer for it, so documents start fast.
const FIRST_CAPACITY = 16;
const SMALLEST_MOVE = 256;
const CACHE_LINE = 16;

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

  /** Moves into `cells`, which are zero, taking along the first `keep`. */
  moveTo(cells: Int32Array, keep: number): void {
    cells.set(keep === this.cells.length ? this.cells : this.cells.subarray(0, keep));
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
    // The spare eighth lets edits follow a load without another move. An odd number of cache lines
    // keeps one record's cells from competing for the same place in the processor's cache.
    const wanted = Math.max(2 * this.capacity, SMALLEST_MOVE, needed + (needed >> 3));
    const capacity = (this.capacity = (Math.ceil(wanted / CACHE_LINE) | 1) * CACHE_LINE);
    const buffer = new ArrayBuffer(4 * capacity * this.columns.length);
    this.columns.forEach((column, at) => {
      column.moveTo(new Int32Array(buffer, 4 * capacity * at, capacity), this.last + 1);
    });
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
