import type { Character, CharacterRange, Splice } from "../types.js";
import { deletion, NOTHING_DELETED } from "./keystrokes.js";
import { Offsets } from "./offsets.js";
import { Piece } from "./piece.js";
import { ActorText } from "./actor-text.js";

/** `String.fromCharCode` takes its units as arguments, which must fit on the stack. */
const UNITS_AT_ONCE = 4096;
const FIRST_SURROGATE = 0xd800;

/** Called for each contiguous edit that a splice causes, with offsets into the text at that point. */
export type EditListener = (start: number, deleteCount: number, text: string) => void;

/** Characters that stand side by side, and are all deleted or all not. */
export interface Passage extends CharacterRange {
  readonly isDeleted: boolean;
}

/**
 * One string's characters, in the order of Weidner and Kleppmann's Fugue (R14).
 *
 * The characters form a tree that is read from left to right: a character's left children, itself,
 * and then its right children. What is typed after `a` becomes its right child. If `a` has one
 * already, it becomes the left child of the character that follows `a`, which cannot have one yet.
 * So a passage is one subtree, whether it was typed forwards or backwards. Only concurrent passages
 * are ever siblings, and subtrees do not interleave.
 */
export class Text {
  /** In UTF-16 units. */
  length = 0;
  private readonly sources = new Map<string, ActorText<Piece>>();
  /** The root of the tree. It has no characters, and no left children. */
  private readonly start = new Piece(new ActorText<Piece>(""), 0, 0, true);
  /** Made when an offset is first needed. Loading a string, merging and reading it need none. */
  private index: Offsets | undefined = undefined;
  private recent: ActorText<Piece> | undefined = undefined;
  /** False only if no surrogate was ever written. */
  private hasSurrogates = false;
  private cachedString: string | undefined;

  /** Starts as the string that `actor` put. */
  constructor(actor: string, text: string) {
    this.apply(actor, { text, index: 0, parent: null, side: "right", deleted: NOTHING_DELETED });
    this.cachedString = text;
  }

  toString(): string {
    if (this.cachedString !== undefined) return this.cachedString;
    const all = new Uint16Array(this.length);
    let length = 0;
    for (let piece = this.start.next; piece; piece = piece.next) {
      if (piece.isDeleted) continue;
      all.set(piece.source.units.subarray(piece.index, piece.index + piece.length), length);
      length += piece.length;
    }
    return (this.cachedString = unitsToString(all));
  }

  /** Applies a valid splice (R12). All the characters that it names must be present. */
  apply(actor: string, splice: Splice, listener?: EditListener): void {
    this.cachedString = undefined;
    const { deleted } = splice;
    for (let at = 0; at < deleted.length; at++) this.delete(deleted[at], listener);
    if (splice.text === "") return;
    this.insert(this.sourceOf(actor), splice);
    listener?.(this.offsetOf({ actor, index: splice.index }, "before"), 0, splice.text);
  }

  /** The splice by which `actor` makes this edit. The offsets must be in range. */
  spliceAt(actor: string, start: number, deleteCount: number, text: string): Splice {
    const deleted = deleteCount === 0 ? NOTHING_DELETED : this.rangesAt(start, deleteCount);
    if (text === "") return deletion(deleted);
    const piece = start === 0 ? this.start : this.offsets.at(start - 1);
    return this.spliceInto(piece, start - this.offsets.offsetOf(piece), actor, text, deleted);
  }

  /** The splice by which `actor` inserts directly before a character, which may be deleted. */
  spliceBefore(actor: string, next: Character, text: string): Splice {
    const piece = this.pieceOf(next);
    const isFirst = next.index === piece.index;
    const previous = isFirst ? (piece.previous ?? this.start) : piece;
    const count = isFirst ? previous.length : next.index - piece.index;
    return this.spliceInto(previous, count, actor, text, NOTHING_DELETED);
  }

  /** Whether `offset` is between the halves of a surrogate pair. */
  cutsPair(offset: number): boolean {
    if (!this.hasSurrogates || offset === 0 || offset === this.length) return false;
    return this.unitAt(offset - 1) >> 10 === 0x36 && this.unitAt(offset) >> 10 === 0x37;
  }

  has({ actor, index }: Character): boolean {
    return index >= 0 && index < (this.sources.get(actor)?.length ?? 0);
  }

  isAllBy(actor: string): boolean {
    let piece = this.start.next;
    while (piece && (piece.isDeleted || piece.source.actor === actor)) piece = piece.next;
    return !piece;
  }

  characterAt(offset: number): Character {
    const piece = this.offsets.at(offset);
    return {
      actor: piece.source.actor,
      index: piece.index + offset - this.offsets.offsetOf(piece),
    };
  }

  /** The offset on one side of a character. The two sides of a deleted one are the same. */
  offsetOf(character: Character, side: "before" | "after"): number {
    const piece = this.pieceOf(character);
    const within = character.index - piece.index + (side === "after" ? 1 : 0);
    return this.offsets.offsetOf(piece) + (piece.isDeleted ? 0 : within);
  }

  /** A range of one actor's characters, cut wherever others have come between them. */
  passagesOf({ actor, index, length }: CharacterRange): Passage[] {
    const passages: Passage[] = [];
    for (const end = index + length; index < end; index += length) {
      const piece = this.pieceOf({ actor, index });
      length = Math.min(end, piece.index + piece.length) - index;
      passages.push({ actor, index, length, isDeleted: piece.isDeleted });
    }
    return passages;
  }

  /** What these characters are, deleted or not. */
  read({ actor, index, length }: CharacterRange): string {
    return unitsToString(this.sourceOf(actor).units.subarray(index, index + length));
  }

  private get offsets(): Offsets {
    return (this.index ??= new Offsets(this.start));
  }

  private unitAt(offset: number): number {
    const piece = this.offsets.at(offset);
    return piece.source.units[piece.index + offset - this.offsets.offsetOf(piece)];
  }

  private rangesAt(start: number, count: number): CharacterRange[] {
    const ranges: { actor: string; index: number; length: number }[] = [];
    for (const end = start + count; start < end;) {
      const piece = this.offsets.at(start);
      const skipped = start - this.offsets.offsetOf(piece);
      const { actor } = piece.source;
      const index = piece.index + skipped;
      const length = Math.min(piece.length - skipped, end - start);
      const last = ranges.length > 0 ? ranges[ranges.length - 1] : undefined;
      if (last?.actor === actor && last.index + last.length === index) last.length += length;
      else ranges.push({ actor, index, length });
      start += length;
    }
    // An array that has been pushed to keeps spare room, and the history keeps this one.
    return ranges.slice();
  }

  /** R14: chooses the parent for text that follows the first `count` characters of `piece`. */
  private spliceInto(
    piece: Piece,
    count: number,
    actor: string,
    text: string,
    deleted: readonly CharacterRange[],
  ): Splice {
    const index = this.sourceOf(actor).length;
    const next = count < piece.length ? piece : piece.rightChild && piece.next;
    if (next) {
      const parent = {
        actor: next.source.actor,
        index: next.index + (next === piece ? count : 0),
      };
      return { text, index, parent, side: "left", deleted };
    }
    const parent =
      count === 0 ? null : { actor: piece.source.actor, index: piece.index + count - 1 };
    return { text, index, parent, side: "right", deleted };
  }

  private insert(source: ActorText<Piece>, { text, index, parent, side }: Splice): void {
    const isLeft = side === "left";
    let above = this.start;
    if (parent) {
      above = this.pieceOf(parent);
      if (isLeft) above = this.split(above, parent.index);
      else this.split(above, parent.index + 1);
    }
    if (source.write(text) >= FIRST_SURROGATE) this.hasSurrogates = true;
    this.length += text.length;

    const goesOn = above.source === source && above.index + above.length === index;
    if (goesOn && !isLeft && !above.rightChild && !above.isDeleted) {
      above.length += text.length;
      return this.index?.recount(above);
    }
    this.adopt(above, isLeft, new Piece(source, index, text.length, false));
  }

  /** R14: of the children on one side, the least is nearest to the parent. */
  private adopt(parent: Piece, isLeft: boolean, piece: Piece): void {
    const side = isLeft ? "leftChild" : "rightChild";
    let nearer: Piece | undefined;
    let farther = parent[side];
    for (; farther && isLess(farther, piece); farther = farther.sibling) nearer = farther;
    piece.sibling = farther;
    if (nearer) nearer.sibling = piece;
    else parent[side] = piece;

    // It goes beyond the whole subtree of the nearer sibling.
    let neighbour = nearer ?? parent;
    for (let child = nearer?.[side]; child; child = child.sibling ?? child[side]) neighbour = child;
    this.addAfter(isLeft ? (neighbour.previous ?? this.start) : neighbour, piece);
  }

  private addAfter(previous: Piece, piece: Piece): void {
    const { next } = previous;
    piece.previous = previous;
    piece.next = next;
    previous.next = piece;
    if (next) next.previous = piece;
    piece.source.add(piece);
    this.index?.addAfter(previous, piece);
  }

  private delete({ actor, index, length }: CharacterRange, listener?: EditListener): void {
    const source = this.sourceOf(actor);
    for (const end = index + length; index < end; index += length) {
      let piece = source.pieceAt(index);
      length = Math.min(end, piece.index + piece.length) - index;
      if (piece.isDeleted) continue;
      listener?.(this.offsets.offsetOf(piece) + index - piece.index, length, "");
      this.length -= length;
      if (!this.handToNeighbour(piece, index, length)) {
        piece = this.split(piece, index);
        this.split(piece, index + length);
        piece.isDeleted = true;
      }
      this.index?.recount(piece);
    }
  }

  /** Deletes one end of a piece by growing a deleted neighbour, so that Backspace makes no pieces. */
  private handToNeighbour(piece: Piece, index: number, length: number): boolean {
    if (length === piece.length) return false;
    const next = piece.rightChild;
    if (next?.isDeleted && next.index === index + length && areOneChain(piece, next)) {
      next.index = index;
      next.length += length;
    } else {
      const previous = index === piece.index && index > 0 && piece.source.pieceAt(index - 1);
      if (!previous || !previous.isDeleted || !areOneChain(previous, piece)) return false;
      previous.length += length;
      piece.index += length;
    }
    piece.length -= length;
    return true;
  }

  /** Cuts a piece before its character `index`, unless that is at an end. Returns the later part. */
  private split(piece: Piece, index: number): Piece {
    const kept = index - piece.index;
    if (kept === 0 || kept === piece.length) return piece;
    const rest = new Piece(piece.source, index, piece.length - kept, piece.isDeleted);
    rest.rightChild = piece.rightChild;
    piece.rightChild = rest;
    piece.length = kept;
    this.addAfter(piece, rest);
    return rest;
  }

  private pieceOf({ actor, index }: Character): Piece {
    return this.sourceOf(actor).pieceAt(index);
  }

  private sourceOf(actor: string): ActorText<Piece> {
    if (this.recent?.actor === actor) return this.recent;
    let source = this.sources.get(actor);
    if (!source) this.sources.set(actor, (source = new ActorText<Piece>(actor)));
    return (this.recent = source);
  }
}

function isLess(a: Piece, b: Piece): boolean {
  return a.source === b.source ? a.index < b.index : a.source.actor < b.source.actor;
}

/** Whether two pieces could be one, but for one of them being deleted. */
function areOneChain(first: Piece, second: Piece): boolean {
  const follows = first.source === second.source && first.index + first.length === second.index;
  return follows && first.rightChild === second && !second.sibling && !second.leftChild;
}

function unitsToString(units: Uint16Array): string {
  let text = "";
  for (let at = 0; at < units.length; at += UNITS_AT_ONCE) {
    // `apply` takes anything that is like an array, and is much quicker than spreading.
    const part = units.subarray(at, at + UNITS_AT_ONCE) as unknown as number[];
    text += String.fromCharCode.apply(null, part);
  }
  return text;
}
