import type { Piece } from "./piece.js";

/**
 * A string's pieces in reading order, deleted ones included. It turns offsets into pieces and back.
 *
 * It is a splay tree: whatever is used moves to the top. Edits cluster, so most find their piece at
 * once, and any series of them takes logarithmic time for each.
 */
export class PieceOrder {
  constructor(private top: Piece) {}

  /** How many characters show. */
  get length(): number {
    return this.top.size;
  }

  /** The piece that shows the character at `offset`, which must be below `length`. */
  at(offset: number): Piece {
    let piece = this.top;
    for (;;) {
      const { earlier, later } = piece;
      if (earlier && offset < earlier.size) piece = earlier;
      else if (later && offset >= piece.size - later.size) {
        offset -= piece.size - later.size;
        piece = later;
      } else return this.raise(piece);
    }
  }

  /** How many characters show before `piece`. */
  offsetOf(piece: Piece): number {
    return this.raise(piece).earlier?.size ?? 0;
  }

  next(piece: Piece): Piece | undefined {
    let next = this.raise(piece).later;
    while (next?.earlier) next = next.earlier;
    return next && this.raise(next);
  }

  previous(piece: Piece): Piece | undefined {
    let previous = this.raise(piece).earlier;
    while (previous?.later) previous = previous.later;
    return previous && this.raise(previous);
  }

  addAfter(neighbour: Piece, piece: Piece): void {
    const { later } = this.raise(neighbour);
    neighbour.later = undefined;
    this.crown(piece, count(neighbour), later);
  }

  addBefore(neighbour: Piece, piece: Piece): void {
    const { earlier } = this.raise(neighbour);
    neighbour.earlier = undefined;
    this.crown(piece, earlier, count(neighbour));
  }

  /** Must follow a change to a piece's length, or its deletion. */
  recount(piece: Piece): void {
    count(this.raise(piece));
  }

  /** The pieces that show. It does not recurse, since a splay tree can be deep. */
  shown(): Piece[] {
    const pieces: Piece[] = [];
    const path: Piece[] = [];
    for (let piece: Piece | undefined = this.top; ; piece = piece.later) {
      for (; piece && piece.size > 0; piece = piece.earlier) path.push(piece);
      if (!(piece = path.pop())) return pieces;
      if (!piece.isDeleted) pieces.push(piece);
    }
  }

  private crown(piece: Piece, earlier: Piece | undefined, later: Piece | undefined): void {
    piece.earlier = earlier;
    piece.later = later;
    if (earlier) earlier.up = piece;
    if (later) later.up = piece;
    this.top = count(piece);
  }

  private raise(piece: Piece): Piece {
    for (let { up } = piece; up; { up } = piece) {
      const above = up.up;
      if (!above) rotate(piece, up);
      else {
        const isInLine = (above.earlier === up) === (up.earlier === piece);
        if (isInLine) rotate(up, above);
        rotate(piece, up);
        if (!isInLine) rotate(piece, above);
      }
    }
    return (this.top = piece);
  }
}

function count(piece: Piece): Piece {
  const own = piece.isDeleted ? 0 : piece.length;
  piece.size = own + (piece.earlier?.size ?? 0) + (piece.later?.size ?? 0);
  return piece;
}

/** Swaps `piece` with `up`, which is directly above it, and keeps the order. */
function rotate(piece: Piece, up: Piece): void {
  const above = up.up;
  let handed: Piece | undefined;
  if (up.earlier === piece) {
    up.earlier = handed = piece.later;
    piece.later = up;
  } else {
    up.later = handed = piece.earlier;
    piece.earlier = up;
  }
  if (handed) handed.up = up;
  up.up = piece;
  piece.up = above;
  if (above?.earlier === up) above.earlier = piece;
  else if (above) above.later = piece;
  piece.size = up.size;
  count(up);
}
