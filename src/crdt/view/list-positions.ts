import type { OpSet, Row } from "../log/opset.js";
import { field, type Field, type Index, NONE, type Records, Table } from "../table.js";

export type Position = Index<"position">;

const WINNER = field<Row>(0);
const CREATOR = field<Row>(1);
const PARENT = field<Position>(2);
const LEFT = field<Position>(3);
const RIGHT = field<Position>(4);
/** How many positions in its subtree hold something. */
const SIZE = field(5);
/** The least creator in its subtree. */
const OLDEST = field<Row>(6);

/**
 * The positions of all lists, in RGA order (R5).
 *
 * Each list is a treap: a binary tree in list order, kept balanced by being a heap on pseudo-random
 * priorities. A node counts the filled positions below it, which turns indexes into positions and
 * back. It also knows the least ID below it, which finds a concurrent insert's place without
 * stepping over the other concurrent inserts one by one. All of that takes logarithmic time.
 */
export class ListPositions {
  private readonly nodes = new Table<Position>(7);
  private greatestCounter = 0;
  /** The latest creator if its ID is the greatest of all, as a local one's is, or else NONE. */
  private newest: Row = NONE;

  constructor(
    private readonly ops: OpSet,
    private readonly lists: Records,
    /** The field of `lists` that holds the top of each one's tree. */
    private readonly rootField: Field<Position>,
  ) {}

  /** The element that JSON shows there (R11). */
  winner(node: Position): Row {
    return this.nodes.get(node, WINNER);
  }

  /** The operation that created it, and whose ID names it. */
  creator(node: Position): Row {
    return this.nodes.get(node, CREATOR);
  }

  reserve(count: number): void {
    this.nodes.reserve(count);
  }

  length(list: Row): number {
    return this.nodes.get(this.root(list), SIZE);
  }

  /** The filled position at `index`, or NONE. */
  at(list: Row, index: number): Position {
    let node = this.root(list);
    while (node !== NONE) {
      const before = this.nodes.get(this.nodes.get(node, LEFT), SIZE);
      if (index < before) node = this.nodes.get(node, LEFT);
      else if (index === before && this.nodes.get(node, WINNER) !== NONE) break;
      else {
        index -= before + this.weight(node);
        node = this.nodes.get(node, RIGHT);
      }
    }
    return node;
  }

  /** How many filled positions come before `node`. */
  indexOf(node: Position): number {
    let index = this.nodes.get(this.nodes.get(node, LEFT), SIZE);
    for (
      let up = this.nodes.get(node, PARENT);
      up !== NONE;
      node = up, up = this.nodes.get(up, PARENT)
    ) {
      if (this.nodes.get(up, RIGHT) === node)
        index += this.nodes.get(up, SIZE) - this.nodes.get(node, SIZE);
    }
    return index;
  }

  /** The list's elements, in order. */
  winners(list: Row): Row[] {
    const winners: Row[] = [];
    this.collect(this.root(list), winners);
    return winners;
  }

  setWinner(node: Position, element: Row): void {
    const delta = (element === NONE ? 0 : 1) - this.weight(node);
    this.nodes.set(node, WINNER, element);
    if (delta === 0) return;
    for (; node !== NONE; node = this.nodes.get(node, PARENT)) {
      this.nodes.set(node, SIZE, this.nodes.get(node, SIZE) + delta);
    }
  }

  /**
   * Creates the empty position of `op`, after `anchor` or after the head.
   *
   * R5 puts it directly after its anchor, in ID order. Whatever has a greater ID and follows the
   * anchor would have been placed later, so it goes before the first position with a lesser ID.
   */
  insert(op: Row, anchor: Position): Position {
    const list = this.ops.object(op);
    const root = this.root(list);
    const counter = this.ops.counter(op);
    this.newest = counter > this.greatestCounter ? op : NONE;
    this.greatestCounter = Math.max(counter, this.greatestCounter);
    const next = anchor === NONE ? this.firstOlderIn(root, op) : this.firstOlderAfter(anchor, op);

    const node = this.nodes.add();
    this.nodes.set(node, CREATOR, op);
    this.nodes.set(node, OLDEST, op);
    if (root === NONE) this.lists.set(list, this.rootField, node);
    else if (next !== NONE && this.nodes.get(next, LEFT) === NONE) this.link(next, LEFT, node);
    else this.link(this.lastIn(next === NONE ? root : this.nodes.get(next, LEFT)), RIGHT, node);

    let up = this.nodes.get(node, PARENT);
    for (; up !== NONE && !this.holdsOlder(up, op); up = this.nodes.get(up, PARENT)) {
      this.nodes.set(up, OLDEST, op);
    }
    while (
      this.nodes.get(node, PARENT) !== NONE &&
      priority(node) > priority(this.nodes.get(node, PARENT))
    ) {
      this.rotateUp(node, list);
    }
    return node;
  }

  /** The opposite of `insert`, for a position that is empty and has the greatest ID. */
  remove(node: Position): void {
    const list = this.ops.object(this.nodes.get(node, CREATOR));
    for (;;) {
      const left = this.nodes.get(node, LEFT);
      const right = this.nodes.get(node, RIGHT);
      if (left === NONE && right === NONE) break;
      const isLeftHigher = right === NONE || (left !== NONE && priority(left) > priority(right));
      this.rotateUp(isLeftHigher ? left : right, list);
    }
    this.replace(node, NONE, list);
    if (node === this.nodes.last) this.nodes.truncate((node - 1) as Position);
  }

  private root(list: Row): Position {
    return this.lists.get(list, this.rootField);
  }

  private weight(node: Position): number {
    return this.nodes.get(node, WINNER) === NONE ? 0 : 1;
  }

  /** Recursion is safe here: a treap's depth is logarithmic. */
  private collect(node: Position, winners: Row[]): void {
    for (; this.nodes.get(node, SIZE) > 0; node = this.nodes.get(node, RIGHT)) {
      this.collect(this.nodes.get(node, LEFT), winners);
      if (this.nodes.get(node, WINNER) !== NONE) winners.push(this.nodes.get(node, WINNER));
    }
  }

  private isOlder(node: Position, op: Row): boolean {
    return this.precedes(this.nodes.get(node, CREATOR), op);
  }

  private holdsOlder(subtree: Position, op: Row): boolean {
    return subtree !== NONE && this.precedes(this.nodes.get(subtree, OLDEST), op);
  }

  /** For two different creators. In a large document, looking up an ID is a cache miss. */
  private precedes(a: Row, b: Row): boolean {
    return b === this.newest || (a !== this.newest && this.ops.compare(a, b) < 0);
  }

  private firstOlderIn(node: Position, op: Row): Position {
    if (!this.holdsOlder(node, op)) return NONE;
    for (;;) {
      if (this.holdsOlder(this.nodes.get(node, LEFT), op)) node = this.nodes.get(node, LEFT);
      else if (this.isOlder(node, op)) return node;
      else node = this.nodes.get(node, RIGHT);
    }
  }

  private firstOlderAfter(node: Position, op: Row): Position {
    for (;;) {
      const found = this.firstOlderIn(this.nodes.get(node, RIGHT), op);
      if (found !== NONE) return found;
      // Climb to the nearest ancestor that comes after `node`.
      let up = this.nodes.get(node, PARENT);
      while (up !== NONE && this.nodes.get(up, RIGHT) === node)
        up = this.nodes.get((node = up), PARENT);
      if (up === NONE || this.isOlder(up, op)) return up;
      node = up;
    }
  }

  private lastIn(node: Position): Position {
    while (this.nodes.get(node, RIGHT) !== NONE) node = this.nodes.get(node, RIGHT);
    return node;
  }

  private link(parent: Position, side: Field<Position>, child: Position): void {
    this.nodes.set(parent, side, child);
    if (child !== NONE) this.nodes.set(child, PARENT, parent);
  }

  /** Puts `replacement` in the place of `node` under its parent. */
  private replace(node: Position, replacement: Position, list: Row): void {
    const up = this.nodes.get(node, PARENT);
    if (up !== NONE) {
      this.link(up, this.nodes.get(up, LEFT) === node ? LEFT : RIGHT, replacement);
    } else {
      this.lists.set(list, this.rootField, replacement);
      this.nodes.set(replacement, PARENT, NONE);
    }
  }

  /** Swaps `node` with its parent, keeping the order. */
  private rotateUp(node: Position, list: Row): void {
    const up = this.nodes.get(node, PARENT);
    const isLeft = this.nodes.get(up, LEFT) === node;
    const near = isLeft ? LEFT : RIGHT;
    const far = isLeft ? RIGHT : LEFT;
    this.replace(up, node, list);
    this.link(up, near, this.nodes.get(node, far));
    this.link(node, far, up);

    this.nodes.set(node, SIZE, this.nodes.get(up, SIZE));
    this.nodes.set(node, OLDEST, this.nodes.get(up, OLDEST));
    this.summarize(up);
  }

  private summarize(node: Position): void {
    const left = this.nodes.get(node, LEFT);
    const right = this.nodes.get(node, RIGHT);
    this.nodes.set(
      node,
      SIZE,
      this.nodes.get(left, SIZE) + this.weight(node) + this.nodes.get(right, SIZE),
    );
    let oldest = this.nodes.get(node, CREATOR);
    if (this.holdsOlder(left, oldest)) oldest = this.nodes.get(left, OLDEST);
    if (this.holdsOlder(right, oldest)) oldest = this.nodes.get(right, OLDEST);
    this.nodes.set(node, OLDEST, oldest);
  }
}

/** Hashes a node's number. The shape of a tree affects its speed, never its order. */
function priority(node: Position): number {
  let bits = Math.imul(node ^ (node >>> 16), 0x45d9f3b);
  bits = Math.imul(bits ^ (bits >>> 16), 0x45d9f3b);
  return bits ^ (bits >>> 16);
}
