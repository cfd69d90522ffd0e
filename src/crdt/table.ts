/**
 * The engine keeps its records in tables of 32-bit integers, and not in objects. A field costs four
 * bytes, a record's fields lie side by side, and the garbage collector has nothing to trace.
 *
 * Most owners name their fields with `field`, and call `get` and `set`. The operations and the changes
 * are read everywhere, through a method for each field. Those methods index `cells` themselves: V8
 * always inlines a function only if it is tiny, and one more call inside would make them too large.
 */

/** The number of a record in the table called `Name`, or NONE. */
export type Index<Name extends string> = (number & { readonly table: Name }) | typeof NONE;

/** No table has a record 0, so a field that was never written points nowhere. */
export const NONE = 0;

/** The place in each record of a field that holds a `Value`. */
export type Field<Value extends number = number> = number & { readonly holds: Value };

export function field<Value extends number = number>(place: number): Field<Value> {
  // The brand exists only for the compiler.
  return place as Field<Value>;
}

const FIRST_CAPACITY = 16;
const SMALLEST_MOVE = 256;

// In cells. A buffer costs more to make than a small document does, so new tables share one.
const SLAB_SIZE = 1 << 13;
const LARGEST_IN_SLAB = 128;
let slab = new Int32Array(0);
let slabUsed = 0;

function allocate(size: number): Int32Array {
  if (size > LARGEST_IN_SLAB) return new Int32Array(size);
  if (slabUsed + size > slab.length) [slab, slabUsed] = [new Int32Array(SLAB_SIZE), 0];
  return slab.subarray(slabUsed, (slabUsed += size));
}

/** Records of `width` fields each, all zero until they are written. */
export class Records {
  /** Replaced whenever the table grows. */
  cells: Int32Array;

  constructor(
    private readonly width: number,
    capacity: number,
  ) {
    this.cells = allocate(width * capacity);
  }

  get<Value extends number>(record: number, field: Field<Value>): Value {
    // Only `set` writes cells, and zero is a member of every field's type.
    return this.cells[record * this.width + field] as Value;
  }

  set<Value extends number>(record: number, field: Field<Value>, value: NoInfer<Value>): void {
    this.cells[record * this.width + field] = value;
  }

  /** Copies the first `keep` records to the new storage. */
  resize(capacity: number, keep: number): void {
    const cells = new Int32Array(this.width * capacity);
    cells.set(this.cells.subarray(0, this.width * keep));
    this.cells = cells;
  }

  zero(start: number, end: number): void {
    this.cells.fill(0, this.width * start, this.width * end);
  }
}

/** Records that are added one by one. */
export class Table<Key extends number = number> extends Records {
  /** The newest record. Records run from 1 to `last`. */
  last = NONE as Key;
  private capacity = FIRST_CAPACITY;
  private readonly parts: Records[] = [this];

  constructor(width: number) {
    super(width, FIRST_CAPACITY);
  }

  /** More fields for every record, so that each part of the engine can keep its own. */
  extend(width: number): Records {
    const part = new Records(width, this.capacity);
    this.parts.push(part);
    return part;
  }

  add(): Key {
    if (this.last + 1 === this.capacity) this.reserve(1);
    // The table is the one source of its keys.
    return ++this.last as Key;
  }

  /** Makes room for `count` more records in one step. Memory that is not yet written costs nothing. */
  reserve(count: number): void {
    const needed = this.last + 1 + count;
    if (needed <= this.capacity) return;
    // The spare eighth lets edits follow a load without another move.
    this.capacity = Math.max(2 * this.capacity, SMALLEST_MOVE, needed + (needed >> 3));
    for (const part of this.parts) part.resize(this.capacity, this.last + 1);
  }

  /** Drops the records after `last`. */
  truncate(last: Key): void {
    for (const part of this.parts) part.zero(last + 1, this.last + 1);
    this.last = last;
  }

  /** Drops all records without zeroing them, for an owner that writes every field that it reads. */
  rewind(): void {
    this.last = NONE as Key;
  }
}

/** Readies an array for reuse. Popping keeps its storage, where setting its length would free it. */
export function shorten(array: unknown[], length: number): void {
  while (array.length > length) array.pop();
}
