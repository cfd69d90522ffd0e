import { deepStrictEqual, equal } from "node:assert/strict";
import type { Random } from "../../../src/crdt/testing/random.js";
import type { Entry, Handle, Item, Tree } from "../libraries/library.js";

export type Move = readonly [item: number, parent: number];

const TOP = -1;

/**
 * A tree as an array of parents, with items numbered from 0. It writes the scripts that every
 * library follows, outside the timed part, and says what the result must be.
 */
export class PlainTree {
  private constructor(
    readonly parents: number[],
    /** The items below this number are folders. */
    readonly folders: number,
  ) {}

  static flat(folders: number): PlainTree {
    return new PlainTree(new Array<number>(folders).fill(TOP), folders);
  }

  static withFanOut(size: number, fanOut: number): PlainTree {
    const parents = Array.from({ length: size }, (_, item) => Math.floor(item / fanOut) - 1);
    return new PlainTree(parents, parents[size - 1] + 1);
  }

  clone(): PlainTree {
    return new PlainTree([...this.parents], this.folders);
  }

  item(item: number): Item {
    return { kind: item < this.folders ? "folder" : "file", name: nameOf(item) };
  }

  items(): Item[] {
    return this.parents.map((_, item) => this.item(item));
  }

  /** Makes `count` moves of a random item into a random other folder that is not inside it. */
  moveAtRandom(count: number, random: Random): Move[] {
    const moves: Move[] = [];
    while (moves.length < count) {
      const move = [random.below(this.parents.length), random.below(this.folders)] as const;
      if (this.parents[move[0]] !== move[1] && this.tryMove(move)) moves.push(move);
    }
    return moves;
  }

  /** False, and nothing happens, if the move would make a cycle. */
  tryMove([item, parent]: Move): boolean {
    for (let above = parent; above !== TOP; above = this.parents[above]) {
      if (above === item) return false;
    }
    this.parents[item] = parent;
    return true;
  }

  /** Adds all the items to a library's empty tree, as one change. */
  buildIn(tree: Tree, items: readonly Item[] = this.items()): Handle[] {
    const handles: Handle[] = [];
    tree.change(() => {
      for (let at = 0; at < items.length; at++) {
        const parent = this.parents[at];
        handles.push(tree.add(parent === TOP ? undefined : handles[parent], items[at], at));
      }
    });
    return handles;
  }

  handlesIn(tree: Tree): Handle[] {
    const handles = tree.handles();
    return this.parents.map((_, item) => handles.get(nameOf(item)) as Handle);
  }

  /** Throws unless `entries` are exactly these items, each once and under its parent. */
  check(entries: readonly Entry[]): void {
    equal(entries.length, this.parents.length);
    const parents = new Map(entries);
    equal(parents.size, this.parents.length);
    for (const [item, parent] of this.parents.entries()) {
      equal(parents.get(nameOf(item)), parent === TOP ? undefined : nameOf(parent));
    }
  }

  checkNames(names: readonly string[]): void {
    deepStrictEqual(names.toSorted(), this.parents.map((_, item) => nameOf(item)).sort());
  }
}

export function nameOf(item: number): string {
  return `item ${item}`;
}

/** Makes each move a change of its own. */
export function playMoves(tree: Tree, handles: readonly Handle[], moves: readonly Move[]): void {
  for (const [item, parent] of moves) tree.change(() => tree.move(handles[item], handles[parent]));
}
