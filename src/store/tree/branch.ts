import { lastWhile } from "./last-while.js";

/** The rows under one unfolded row. Only unfolded children take room, so a wide folder costs nothing. */
export class Branch {
  readonly rows: number;
  /** For each unfolded child, in order: its position, its own row, and the last row under it. */
  private readonly spans: { position: number; first: number; last: number }[] = [];

  constructor(
    readonly children: number,
    unfolded: readonly { position: number; rows: number }[],
  ) {
    let extra = 0;
    for (const { position, rows } of unfolded) {
      this.spans.push({ position, first: position + extra, last: position + extra + rows });
      extra += rows;
    }
    this.rows = children + extra;
  }

  rowsBefore(position: number): number {
    const span = lastWhile(this.spans, (each) => each.position < position);
    return span ? span.last + position - span.position : position;
  }

  /** The position of the child that a row is, or is under. */
  childAround(row: number): number {
    const span = lastWhile(this.spans, (each) => each.first <= row);
    return span ? span.position + Math.max(0, row - span.last) : row;
  }
}
