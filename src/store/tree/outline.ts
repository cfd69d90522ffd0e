import type { Place } from "../../workspace/commands.js";
import type { Hierarchy, RowKind } from "../../workspace/hierarchy.js";
import type { Id } from "../../workspace/item.js";
import { Branch } from "./branch.js";

/** The caret's row, while its task is not in the list: see `CaretRow`. No ID looks like this. */
export const DRAFT = "draft" as Id;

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
  /** Whether something's children can show under it. */
  canUnfold(id: Id): boolean;
  readonly startsUnfolded: boolean;
  /** Whether the order of its children on screen is one that a move can change. */
  isOrdered(parent: Id): boolean;
  /** Its children as they show, if that is not all of them in the document's order. */
  readonly arrange?: (parent: Id) => readonly Id[];
  /** Whether a drop on the middle of this row takes its place. */
  readonly canReplace?: (id: Id) => boolean;
  /** If given, only these rows can be part of a range or of "select all". */
  readonly selectable?: ReadonlySet<Id>;
}

/** A copy of a set, with each of `ids` taken out if it is there and put in if not. */
export function toggle(set: ReadonlySet<Id>, ids: readonly Id[]): Set<Id> {
  const toggled = new Set(set);
  for (const id of ids) if (!toggled.delete(id)) toggled.add(id);
  return toggled;
}

/**
 * The tree under `root` as numbered rows. There is no array of them: each unfolded row knows how
 * many are under it, so a change recounts only the rows above it, and a row is found by descending.
 *
 * An outline is an immutable query on the live document. Folding a row or placing the draft row gives
 * a new one, which takes over the cached counts; the old one would have to count again.
 */
export class Outline {
  private branches = new Map<Id, Branch>();
  private arrangements = new Map<Id, readonly Id[]>();

  constructor(
    readonly hierarchy: Hierarchy,
    readonly root: Id,
    readonly rules: OutlineRules,
    /** The rows that are not as `rules.startsUnfolded` has them. */
    readonly toggled: ReadonlySet<Id> = new Set(),
    /** Where the draft row is. */
    readonly draft?: Place,
  ) {}

  get length(): number {
    return this.rowsUnder(this.root);
  }

  withToggled(ids: readonly Id[]): Outline {
    const next = this.successor(toggle(this.toggled, ids), this.draft);
    next.recount(ids);
    return next;
  }

  withDraft(place: Place | undefined): Outline {
    const next = this.successor(this.toggled, place);
    next.invalidate(new Set([this.draft, place].flatMap((each) => each?.parent ?? [])));
    return next;
  }

  kindOf(id: Id): RowKind {
    return id === DRAFT ? "task" : this.hierarchy.kindOf(id);
  }

  canUnfold(id: Id): boolean {
    return id !== DRAFT && this.rules.canUnfold(id);
  }

  isUnfolded(id: Id): boolean {
    if (id === this.root) return true;
    return this.toggled.has(id) !== this.rules.startsUnfolded && this.canUnfold(id);
  }

  /** Those of these rows that can be folded or unfolded as asked, and are not yet. */
  toToggle(ids: readonly Id[], isUnfolded: boolean): Id[] {
    return ids.filter(
      (id) => id !== this.root && isUnfolded !== this.isUnfolded(id) && this.canUnfold(id),
    );
  }

  /** From the root down to a row's parent. None if it is not under the root. */
  ancestorsOf(id: Id): Id[] {
    const parent = this.parentOf(id);
    const path = parent ? this.hierarchy.pathTo(parent) : [];
    return path.includes(this.root) ? path.slice(path.indexOf(this.root)) : [];
  }

  rowsUnder(id: Id): number {
    return this.isUnfolded(id) ? this.branch(id).rows : 0;
  }

  childCount(parent: Id): number {
    return this.arranged(parent)?.length ?? this.hierarchy.childCount(parent);
  }

  childAt(parent: Id, position: number): Id | undefined {
    const arranged = this.arranged(parent);
    return arranged ? arranged[position] : this.hierarchy.childAt(parent, position);
  }

  childrenOf(parent: Id): readonly Id[] {
    return this.arranged(parent) ?? this.hierarchy.childrenOf(parent);
  }

  rowAt(index: number): Row | undefined {
    if (index < 0 || index >= this.length) return undefined;
    for (let parent = this.root, depth = 0; ; depth++) {
      const branch = this.branch(parent);
      const position = branch.childAround(index);
      const id = this.childAt(parent, position);
      index -= branch.rowsBefore(position) + 1;
      if (!id || index < 0) return id && { id, parent, depth, position, siblings: branch.children };
      parent = id;
    }
  }

  rowOf(id: Id): Row | undefined {
    return this.rowAt(this.indexOf(id) ?? -1);
  }

  /** Undefined if it does not show. */
  indexOf(id: Id): number | undefined {
    let index = -1;
    while (id !== this.root) {
      const parent = this.parentOf(id);
      if (!parent || !this.isUnfolded(parent)) return undefined;
      const position = this.arranged(parent)?.indexOf(id) ?? this.hierarchy.positionOf(id)?.index;
      if (position === undefined || position < 0) return undefined;
      index += 1 + this.branch(parent).rowsBefore(position);
      id = parent;
    }
    return index < 0 ? undefined : index;
  }

  /** Every row, from the top down. */
  *ids(): Generator<Id> {
    const pending = this.childrenOf(this.root).toReversed();
    for (let id = pending.pop(); id; id = pending.pop()) {
      yield id;
      if (this.isUnfolded(id))
        for (const child of this.childrenOf(id).toReversed()) pending.push(child);
    }
  }

  /** Drops the cached counts that a change has outdated. To be called with every change. */
  invalidate(changed: ReadonlySet<Id>): void {
    // A new name or a tick can change where a row shows among its siblings.
    for (const id of this.arrangements.size > 0 ? changed : []) {
      this.arrangements.delete(id);
      this.arrangements.delete(this.hierarchy.parentOf(id) ?? id);
    }
    this.recount(changed);
  }

  private successor(toggled: ReadonlySet<Id>, draft: Place | undefined): Outline {
    const next = new Outline(this.hierarchy, this.root, this.rules, toggled, draft);
    [next.branches, this.branches] = [this.branches, next.branches];
    [next.arrangements, this.arrangements] = [this.arrangements, next.arrangements];
    return next;
  }

  private parentOf(id: Id): Id | undefined {
    return id === DRAFT ? this.draft?.parent : this.hierarchy.parentOf(id);
  }

  private recount(ids: Iterable<Id>): void {
    for (const id of this.hierarchy.withAncestors(ids)) this.branches.delete(id);
  }

  private arranged(parent: Id): readonly Id[] | undefined {
    const draft = this.draft?.parent === parent ? this.draft : undefined;
    if (!draft && !this.rules.arrange) return undefined;
    let children = this.arrangements.get(parent);
    if (children) return children;
    children = this.rules.arrange?.(parent) ?? this.hierarchy.childrenOf(parent);
    if (draft) {
      const gap = draft.before ? children.indexOf(draft.before) : -1;
      children = children.toSpliced(gap < 0 ? children.length : gap, 0, DRAFT);
    }
    this.arrangements.set(parent, children);
    return children;
  }

  /** In order. It looks at the children or at the toggled rows, whichever are fewer. */
  private unfoldedIn(parent: Id): { id: Id; position: number }[] {
    const { hierarchy, rules, toggled } = this;
    if (rules.startsUnfolded || this.arranged(parent) || this.childCount(parent) <= toggled.size) {
      const unfolded: { id: Id; position: number }[] = [];
      this.childrenOf(parent).forEach((id, position) => {
        // Most tasks have nothing under them, and typing recounts their list twice a second.
        if (this.branches.get(id)?.rows !== 0 && this.isUnfolded(id))
          unfolded.push({ id, position });
      });
      return unfolded;
    }
    return [...toggled]
      .flatMap((id) => {
        const at = hierarchy.positionOf(id);
        return at?.parent === parent && this.canUnfold(id) ? { id, position: at.index } : [];
      })
      .sort((a, b) => a.position - b.position);
  }

  /** Counts children before their parents, without recursion: merges can nest to any depth. */
  private branch(top: Id): Branch {
    const known = this.branches.get(top);
    if (known) return known;
    const uncounted = [{ id: top, unfolded: this.unfoldedIn(top) }];
    for (const { unfolded } of uncounted) {
      for (const { id } of unfolded) {
        if (!this.branches.has(id)) uncounted.push({ id, unfolded: this.unfoldedIn(id) });
      }
    }
    for (const { id, unfolded } of uncounted.reverse()) {
      const sizes = unfolded.map((child) => ({ ...child, rows: this.branch(child.id).rows }));
      this.branches.set(id, new Branch(this.childCount(id), sizes));
    }
    return this.branch(top);
  }
}
