import type { Id } from "../../workspace/item.js";

export interface Pinned {
  readonly row: Id;
  /** A row that gets another ID in the same visit is still the same row. */
  readonly visit: number;
}

/**
 * React keys for a tree's rows, such that the caret's row is never moved or made anew in the DOM,
 * which would end a composition. React moves a node if one that was after it is now before it, so
 * such rows get new keys instead.
 */
export class RowKeys {
  private drawn: ReadonlyMap<Id, number> = new Map();
  private pinned: Pinned | undefined;
  private next = 0;

  /** `ids` are in order, and so is the result. */
  assign(ids: readonly Id[], pinned: Pinned | undefined): ReadonlyMap<Id, number> {
    const was = pinned && pinned.visit === this.pinned?.visit ? this.pinned.row : pinned?.row;
    const order = [...this.drawn.keys()];
    const [from, to] = pinned && was ? [order.indexOf(was), ids.indexOf(pinned.row)] : [-1, -1];
    const keyOf = (id: Id, index: number): number | undefined => {
      if (from < 0) return this.drawn.get(id);
      if (index === to) return this.drawn.get(order[from]);
      const hasCrossed = index < to && order.indexOf(id) > from;
      return hasCrossed || id === was ? undefined : this.drawn.get(id);
    };
    return new Map(ids.map((id, index) => [id, keyOf(id, index) ?? this.next++]));
  }

  /** To be called once they are on screen. */
  commit(keys: ReadonlyMap<Id, number>, pinned: Pinned | undefined): void {
    this.drawn = keys;
    this.pinned = pinned;
  }
}
