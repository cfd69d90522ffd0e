import type { OpSet, Row } from "../log/opset.js";
import { type Column, type Index, NONE, Table } from "../table.js";

export type Position = Index<"position">;

/**
 * The positions of all lists, in RGA order (R5).
 *
 * Each list is a treap: a binary tree in list order, kept balanced by being a heap on pseudo-random
 * priorities. A node counts the filled positions below it, which turns indexes into positions and
 * back. It also knows the least ID below it, which finds a concurrent insert's place without
 * stepping over its rivals one by one. All of that takes logarithmic time.
 */
export class ListPositions {
  private readonly nodes = new Table<Position>();
  /** By position: the element that JSON shows there (R11). Write it through `setWinner`. */
  readonly winner = this.nodes.column<Row>();
  /** By position: the operation that created it, and whose ID names it. */
  readonly creator = this.nodes.column<Row>();

  private readonly parent = this.nodes.column<Position>();
  private readonly left = this.nodes.column<Position>();
  private readonly right = this.nodes.column<Position>();
  /** By position: how many positions in its subtree hold something. */
  private readonly size = this.nodes.column();
  /** By position: the least creator in its subtree. */
  private readonly oldest = this.nodes.column<Row>();

  constructor(
    private readonly ops: OpSet,
    /** By list. */
    private readonly root: Column<Position>,
  ) {}

  length(list: Row): number {
    return this.size.get(this.root.get(list));
  }

  /** The filled position at `index`, or NONE. */
  at(list: Row, index: number): Position {
    let node = this.root.get(list);
    while (node !== NONE) {
      const before = this.size.get(this.left.get(node));
      if (index < before) node = this.left.get(node);
      else if (index === before && this.winner.get(node) !== NONE) break;
      else {
        index -= before + this.weight(node);
        node = this.right.get(node);
      }
    }
    return node;
  }

  /** How many filled positions come before `node`. */
  indexOf(node: Position): number {
    let index = this.size.get(this.left.get(node));
    for (let up = this.parent.get(node); up !== NONE; node = up, up = this.parent.get(up)) {
      if (this.right.get(up) === node) index += this.size.get(up) - this.size.get(node);
    }
    return index;
  }

  /** The list's elements, in order. */
  winners(list: Row): Row[] {
    const winners: Row[] = [];
    this.collect(this.root.get(list), winners);
    return winners;
  }

  setWinner(node: Position, element: Row): void {
    const delta = (element === NONE ? 0 : 1) - this.weight(node);
    this.winner.set(node, element);
    if (delta === 0) return;
    for (; node !== NONE; node = this.parent.get(node)) {
      this.size.set(node, this.size.get(node) + delta);
    }
  }

  /**
   * Creates the empty position of `op`, after `anchor` or after the head.
   *
   * R5 puts it directly after its anchor, in ID order. Whatever has a greater ID and follows the
   * anchor would have been placed later, so it goes before the first position with a lesser ID.
   */
  insert(op: Row, anchor: Position): Position {
    const list = this.ops.object.get(op);
    const root = this.root.get(list);
    const next = anchor === NONE ? this.firstOlderIn(root, op) : this.firstOlderAfter(anchor, op);

    const node = this.nodes.add();
    this.creator.set(node, op);
    this.oldest.set(node, op);
    if (root === NONE) this.root.set(list, node);
    else if (next !== NONE && this.left.get(next) === NONE) this.link(next, this.left, node);
    else this.link(this.lastIn(next === NONE ? root : this.left.get(next)), this.right, node);

    let up = this.parent.get(node);
    for (; up !== NONE && !this.holdsOlder(up, op); up = this.parent.get(up)) {
      this.oldest.set(up, op);
    }
    while (this.parent.get(node) !== NONE && priority(node) > priority(this.parent.get(node))) {
      this.rotateUp(node, list);
    }
    return node;
  }

  /** The opposite of `insert`, for a position that is empty and has the greatest ID. */
  remove(node: Position): void {
    const list = this.ops.object.get(this.creator.get(node));
    for (;;) {
      const left = this.left.get(node);
      const right = this.right.get(node);
      if (left === NONE && right === NONE) break;
      const isLeftHigher = right === NONE || (left !== NONE && priority(left) > priority(right));
      this.rotateUp(isLeftHigher ? left : right, list);
    }
    this.replace(node, NONE, list);
    if (node === this.nodes.last) this.nodes.truncate((node - 1) as Position);
  }

  private weight(node: Position): number {
    return this.winner.get(node) === NONE ? 0 : 1;
  }

  /** Recursion is safe here: a treap's depth is logarithmic. */
  private collect(node: Position, winners: Row[]): void {
    for (; this.size.get(node) > 0; node = this.right.get(node)) {
      this.collect(this.left.get(node), winners);
      if (this.winner.get(node) !== NONE) winners.push(this.winner.get(node));
    }
  }

  private isOlder(node: Position, op: Row): boolean {
    return this.ops.compare(this.creator.get(node), op) < 0;
  }

  private holdsOlder(subtree: Position, op: Row): boolean {
    return subtree !== NONE && this.ops.compare(this.oldest.get(subtree), op) < 0;
  }

  private firstOlderIn(node: Position, op: Row): Position {
    if (!this.holdsOlder(node, op)) return NONE;
    for (;;) {
      if (this.holdsOlder(this.left.get(node), op)) node = this.left.get(node);
      else if (this.isOlder(node, op)) return node;
      else node = this.right.get(node);
    }
  }

  private firstOlderAfter(node: Position, op: Row): Position {
    for (;;) {
      const found = this.firstOlderIn(this.right.get(node), op);
      if (found !== NONE) return found;
      // Climb to the nearest ancestor that comes after `node`.
      let up = this.parent.get(node);
      while (up !== NONE && this.right.get(up) === node) up = this.parent.get((node = up));
      if (up === NONE || this.isOlder(up, op)) return up;
      node = up;
    }
  }

  private lastIn(node: Position): Position {
    while (this.right.get(node) !== NONE) node = this.right.get(node);
    return node;
  }

  private link(parent: Position, side: Column<Position>, child: Position): void {
    side.set(parent, child);
    if (child !== NONE) this.parent.set(child, parent);
  }

  /** Hangs `replacement` where `node` hangs. */
  private replace(node: Position, replacement: Position, list: Row): void {
    const up = this.parent.get(node);
    if (up !== NONE) {
      this.link(up, this.left.get(up) === node ? this.left : this.right, replacement);
    } else {
      this.root.set(list, replacement);
      this.parent.set(replacement, NONE);
    }
  }

  /** Swaps `node` with its parent, keeping the order. */
  private rotateUp(node: Position, list: Row): void {
    const up = this.parent.get(node);
    const isLeft = this.left.get(up) === node;
    const near = isLeft ? this.left : this.right;
    const far = isLeft ? this.right : this.left;
    this.replace(up, node, list);
    this.link(up, near, far.get(node));
    this.link(node, far, up);

    this.size.set(node, this.size.get(up));
    this.oldest.set(node, this.oldest.get(up));
    this.summarize(up);
  }

  private summarize(node: Position): void {
    const left = this.left.get(node);
    const right = this.right.get(node);
    this.size.set(node, this.size.get(left) + this.weight(node) + this.size.get(right));
    let oldest = this.creator.get(node);
    if (this.holdsOlder(left, oldest)) oldest = this.oldest.get(left);
    if (this.holdsOlder(right, oldest)) oldest = this.oldest.get(right);
    this.oldest.set(node, oldest);
  }
}

/** Scrambles a node's number. The shape of a tree affects its speed, never its order. */
function priority(node: Position): number {
  let bits = Math.imul(node ^ (node >>> 16), 0x45d9f3b);
  bits = Math.imul(bits ^ (bits >>> 16), 0x45d9f3b);
  return bits ^ (bits >>> 16);
}
