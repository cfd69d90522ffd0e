import type { Doc, Id } from "../crdt/index.js";
import type { Kind } from "./item.js";
import { quote } from "./quoting.js";

/** What a row is: an item of some kind, or a value inside a JSON item. */
export type RowKind = Kind | "value";

export interface Position {
  readonly parent: Id;
  readonly index: number;
}

/**
 * A part of the document, read as a tree: the workspace's items, or the values of a JSON item.
 * Rows, selection, search and drag are written against this, so they serve both.
 */
export abstract class Hierarchy {
  constructor(readonly doc: Doc) {}

  abstract nameOf(id: Id): string;
  abstract kindOf(id: Id): RowKind;
  abstract childrenOf(id: Id): readonly Id[];
  abstract childCount(id: Id): number;
  /** Unlike `childrenOf`, it takes no longer in a large folder. */
  abstract childAt(id: Id, index: number): Id | undefined;
  /** Undefined for the root, and for a deleted element. */
  abstract positionOf(id: Id): Position | undefined;
  /** Why `parent` cannot hold a row of this kind, in words for the user. Undefined if it can. */
  abstract whyNotHold(parent: Id, kind: RowKind): string | undefined;

  parentOf(id: Id): Id | undefined {
    return this.positionOf(id)?.parent;
  }

  /**
   * The ancestors of `id` from the top down, and then `id`. It starts at the root unless `id` is in
   * the trash.
   */
  pathTo(id: Id): Id[] {
    const path: Id[] = [];
    for (let at: Id | undefined = id; at; at = this.parentOf(at)) path.push(at);
    return path.reverse();
  }

  /** `id` and its descendants, parents first. */
  subtree(id: Id): Id[] {
    const ids = [id];
    for (const next of ids) for (const child of this.childrenOf(next)) ids.push(child);
    return ids;
  }

  /** Drops each ID that is a descendant of another of them, since it moves with that ancestor. */
  outermost(ids: Iterable<Id>): Id[] {
    const all = new Set(ids);
    return [...all].filter((id) => {
      let above = this.parentOf(id);
      while (above && !all.has(above)) above = this.parentOf(above);
      return above === undefined;
    });
  }

  /** `ids` and all their ancestors. */
  withAncestors(ids: Iterable<Id>): Set<Id> {
    const all = new Set(ids);
    for (const id of all) {
      const parent = this.parentOf(id);
      if (parent) all.add(parent);
    }
    return all;
  }

  /** A name in quotes, or a count, for a sentence. */
  describe(ids: readonly Id[]): string {
    if (ids.length === 1) return quote(this.nameOf(ids[0]));
    const kind = this.kindOf(ids[0]);
    return `${ids.length.toLocaleString("en")} ${kind === "task" || kind === "value" ? kind : "item"}s`;
  }
}
