import type { Piece } from "./piece.js";

/**
 * Turns offsets in a string into pieces, and back.
 *
 * It is a splay tree: whatever is used moves to the top. Edits cluster, so most find their piece at
 * once, and any series of them takes logarithmic time for each.
 */
export class Offsets {
  private top: Piece;

  /** Takes in `first` and all that follow it. */
  constructor(first: Piece) {
    const pieces: Piece[] = [];
    for (let piece: Piece | undefined = first; piece; piece = piece.next) pieces.push(piece);
    this.top = balance(pieces, 0, pieces.length) ?? first;
  }

  /** The piece that shows the character at `offset`. There must be one. */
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

  addAfter(neighbour: Piece, piece: Piece): void {
    const { later } = this.raise(neighbour);
    neighbour.later = undefined;
    this.top = join(count(neighbour), piece, later);
  }

  /** Must follow a change to a piece's length, or its deletion. */
  recount(piece: Piece): void {
    count(this.raise(piece));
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

function balance(pieces: readonly Piece[], start: number, end: number): Piece | undefined {
  if (start === end) return undefined;
  const middle = (start + end) >> 1;
  return join(balance(pieces, start, middle), pieces[middle], balance(pieces, middle + 1, end));
}

function join(earlier: Piece | undefined, piece: Piece, later: Piece | undefined): Piece {
  piece.earlier = earlier;
  piece.later = later;
  if (earlier) earlier.up = piece;
  if (later) later.up = piece;
  return count(piece);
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
