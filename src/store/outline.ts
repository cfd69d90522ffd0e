import type { Id, Item } from "../workspace/item.js";
import type { Changed, Workspace } from "../workspace/workspace.js";

/** One line of a tree on screen. */
export interface Row {
  readonly id: Id;
  readonly parent: Id;
  /** 0 at the top. */
  readonly depth: number;
  /** Its place among its siblings, and their number. */
  readonly position: number;
  readonly siblings: number;
}

export interface OutlineRules {
  /** Whether an item's children can show under it. */
  canUnfold(item: Item): boolean;
  readonly startsUnfolded: boolean;
}

/** The rows under one unfolded item. */
interface Branch {
  readonly children: readonly Id[];
  /** For each child, the number of rows before it. One more at the end gives the total. */
  readonly offsets: Int32Array;
}

/**
 * The tree under `root` as numbered rows. There is no array of them: each unfolded item knows how
 * many rows it has, so a change recounts only the items above it, and a row is found by descending.
 */
export class Outline {
  private readonly branches = new Map<Id, Branch>();
  /** The items that are not as `rules.startsUnfolded` has them. */
  private readonly toggled = new Set<Id>();

  constructor(
    readonly workspace: Workspace,
    readonly root: Id,
    private readonly rules: OutlineRules,
  ) {}

  get length(): number {
    return this.rowsUnder(this.root);
  }

  canUnfold(id: Id): boolean {
    return this.rules.canUnfold(this.workspace.item(id));
  }

  isUnfolded(id: Id): boolean {
    if (id === this.root) return true;
    return this.toggled.has(id) !== this.rules.startsUnfolded && this.canUnfold(id);
  }

  setUnfolded(id: Id, isUnfolded: boolean): void {
    if (id === this.root || isUnfolded === this.isUnfolded(id) || !this.canUnfold(id)) return;
    if (!this.toggled.delete(id)) this.toggled.add(id);
    this.forget(new Set([id]));
  }

  /** Unfolds all that is above an item. */
  reveal(id: Id): void {
    for (const above of this.workspace.pathTo(id).slice(0, -1)) this.setUnfolded(above, true);
  }

  /** How many rows show under an item. */
  rowsUnder(id: Id): number {
    return this.isUnfolded(id) ? sizeOf(this.branch(id)) : 0;
  }

  rowAt(index: number): Row | undefined {
    if (index < 0 || index >= this.length) return undefined;
    for (let parent = this.root, depth = 0; ; depth++) {
      const { children, offsets } = this.branch(parent);
      const position = lastAtMost(offsets, index);
      const id = children[position];
      if (offsets[position] === index) {
        return { id, parent, depth, position, siblings: children.length };
      }
      index -= offsets[position] + 1;
      parent = id;
    }
  }

  /** Undefined if the item does not show. */
  indexOf(id: Id): number | undefined {
    let index = -1;
    while (id !== this.root) {
      const position = this.workspace.positionOf(id);
      if (!position || !this.isUnfolded(position.parent)) return undefined;
      index += 1 + this.branch(position.parent).offsets[position.index];
      id = position.parent;
    }
    return index < 0 ? undefined : index;
  }

  /** To be called with every change to the workspace. */
  forget(changed: Changed): void {
    if (changed === "all") return this.branches.clear();
    const stale = new Set(changed);
    for (const id of stale) {
      this.branches.delete(id);
      const parent = this.workspace.parentOf(id);
      if (parent) stale.add(parent);
    }
  }

  /** Counts children before their parents, without recursion: merges can nest to any depth. */
  private branch(top: Id): Branch {
    const known = this.branches.get(top);
    if (known) return known;
    const uncounted = [top];
    for (const id of uncounted) {
      for (const child of this.workspace.childrenOf(id)) {
        if (this.isUnfolded(child) && !this.branches.has(child)) uncounted.push(child);
      }
    }
    for (const id of uncounted.reverse()) {
      const children = this.workspace.childrenOf(id);
      const offsets = new Int32Array(children.length + 1);
      children.forEach((child, at) => (offsets[at + 1] = offsets[at] + 1 + this.rowsUnder(child)));
      this.branches.set(id, { children, offsets });
    }
    return this.branch(top);
  }
}

function sizeOf({ children, offsets }: Branch): number {
  return offsets[children.length];
}

/** The index of the last of the ascending `values` that is at most `limit`. */
function lastAtMost(values: Int32Array, limit: number): number {
  let [low, high] = [0, values.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (values[middle] <= limit) low = middle;
    else high = middle - 1;
  }
  return low;
}

export const EXPLORER: OutlineRules = {
  canUnfold: ({ kind }) => kind === "folder",
  startsUnfolded: false,
};
export const TASKS: OutlineRules = {
  canUnfold: ({ kind }) => kind === "task",
  startsUnfolded: true,
};
export const FLAT: OutlineRules = { canUnfold: () => false, startsUnfolded: false };
