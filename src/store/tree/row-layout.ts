import { lastWhile } from "./last-while.js";

interface TallRow {
  readonly index: number;
  readonly top: number;
  readonly bottom: number;
}

/** Where rows are, in pixels. Only those that are taller than usual cost anything. */
export class RowLayout {
  private readonly tall: TallRow[] = [];

  /** `heights` has the index and the height of each taller row. */
  constructor(
    readonly usualHeight: number,
    heights: readonly (readonly [index: number, height: number])[] = [],
  ) {
    let extra = 0;
    for (const [index, height] of heights.toSorted(([a], [b]) => a - b)) {
      const top = index * usualHeight + extra;
      this.tall.push({ index, top, bottom: top + height });
      extra += height - usualHeight;
    }
  }

  /** For the index after the last row, the height of them all. */
  topOf(index: number): number {
    const above = lastWhile(this.tall, (row) => row.index < index);
    return (above?.bottom ?? 0) + (index - (above?.index ?? -1) - 1) * this.usualHeight;
  }

  heightOf(index: number): number {
    return this.topOf(index + 1) - this.topOf(index);
  }

  /** The furthest row that starts within `distance` of this one's top, and at least its neighbour. */
  rowWithin(index: number, distance: number): number {
    const rows = Math.trunc(this.rowAt(this.topOf(index) + distance) - index);
    return index + (rows || Math.sign(distance));
  }

  /** The index of the row at `y`, plus how far down that row it is. */
  rowAt(y: number): number {
    const row = lastWhile(this.tall, ({ top }) => top <= y);
    if (!row) return y / this.usualHeight;
    if (y < row.bottom) return row.index + (y - row.top) / (row.bottom - row.top);
    return row.index + 1 + (y - row.bottom) / this.usualHeight;
  }
}
