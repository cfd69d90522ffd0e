import { lastPassing } from "../binary-search.js";

const FIRST_CAPACITY = 32;
const PAGE_SIZE = 64;

interface Range {
  readonly index: number;
  readonly length: number;
}

/** The characters that one actor has inserted into one string, by index (R13), and their pieces. */
export class ActorText<Piece extends Range> {
  /** UTF-16 units. Replaced whenever it grows. */
  units = new Uint16Array(FIRST_CAPACITY);
  length = 0;
  /** The pieces by index, in short pages so that adding one in the middle moves few others. */
  private readonly pages: Piece[][] = [];
  private recent: Piece | undefined = undefined;

  constructor(readonly actor: string) {}

  /** Appends `text`, and returns an upper bound of its units. */
  write(text: string): number {
    const start = this.length;
    this.length += text.length;
    if (this.length > this.units.length) {
      const units = new Uint16Array(Math.max(this.length, 2 * start));
      units.set(this.units);
      this.units = units;
    }
    const { units } = this;
    let bits = 0;
    for (let at = 0; at < text.length; at++) bits |= units[start + at] = text.charCodeAt(at);
    return bits;
  }

  /** The piece that holds the character `index`, which must be below `length`. */
  pieceAt(index: number): Piece {
    const { recent } = this;
    if (recent && index >= recent.index && index < recent.index + recent.length) return recent;
    const page = this.pages[this.pageOf(index)];
    return (this.recent = page[placeIn(page, index)]);
  }

  add(piece: Piece): void {
    const { pages } = this;
    this.recent = piece;
    if (pages.length === 0) return void pages.push([piece]);
    const at = this.pageOf(piece.index);
    const page = pages[at];
    page.splice(placeIn(page, piece.index) + 1, 0, piece);
    if (page.length > PAGE_SIZE) pages.splice(at + 1, 0, page.splice(PAGE_SIZE / 2));
  }

  private pageOf(index: number): number {
    const { pages } = this;
    return lastPassing(0, pages.length - 1, (at) => pages[at][0].index <= index);
  }
}

/** The place of the last piece that starts at or before `index`. */
function placeIn(page: readonly Range[], index: number): number {
  return lastPassing(0, page.length - 1, (at) => page[at].index <= index);
}
