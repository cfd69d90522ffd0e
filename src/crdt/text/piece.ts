import type { ActorText } from "./actor-text.js";

/**
 * Characters that one actor wrote in a row, that still stand side by side, and that are all deleted
 * or all not. Each is the only child of the one before it (R14), so only the first can have left
 * children, and only the last can have right ones.
 */
export class Piece {
  // Its place in Fugue's tree. On each side, the child that is nearest comes first.
  leftChild: Piece | undefined = undefined;
  rightChild: Piece | undefined = undefined;
  /** Its parent's next child on the same side. */
  sibling: Piece | undefined = undefined;

  // Its neighbours in reading order, deleted or not.
  previous: Piece | undefined = undefined;
  next: Piece | undefined = undefined;

  // Its place in the tree of Offsets.
  up: Piece | undefined = undefined;
  earlier: Piece | undefined = undefined;
  later: Piece | undefined = undefined;
  /** How many characters show in its subtree there. */
  size = 0;

  constructor(
    readonly source: ActorText<Piece>,
    /** The index of its first character in `source`. */
    public index: number,
    public length: number,
    public isDeleted: boolean,
  ) {}
}
