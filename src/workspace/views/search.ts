import type { Id } from "../../crdt/index.js";
import type { Hierarchy } from "../hierarchy.js";

/** How many are looked at between two chances to pause. */
const STRIDE = 100;

export interface Found {
  /** The first matches, in the order of the tree. */
  readonly matches: readonly Id[];
  readonly total: number;
  /** The tree of those matches and of what is above them. */
  readonly children: ReadonlyMap<Id, readonly Id[]>;
}

/** Searches everything under `root`. It yields often, so that its caller need not block the page. */
export function* search(
  hierarchy: Hierarchy,
  root: Id,
  isMatch: (id: Id) => boolean,
  limit: number,
): Generator<undefined, Found> {
  const found = { matches: new Array<Id>(), total: 0, children: new Map<Id, Id[]>() };
  const shown = new Set([root]);
  const enter = (id: Id): { id: Id; children: readonly Id[]; done: number } => ({
    id,
    children: hierarchy.childrenOf(id),
    done: 0,
  });

  const path = [enter(root)];
  for (let looked = 1; path.length > 0; looked++) {
    if (looked % STRIDE === 0) yield;
    const level = path[path.length - 1];
    const id = level.children.at(level.done++);
    if (!id) {
      path.pop();
      continue;
    }
    // An item that was moved during a pause can be met again.
    if (shown.has(id)) continue;
    path.push(enter(id));
    if (!isMatch(id) || ++found.total > limit) continue;

    found.matches.push(id);
    for (let at = path.length - 1; !shown.has(path[at].id); at--) {
      const siblings = found.children.get(path[at - 1].id) ?? [];
      siblings.push(path[at].id);
      found.children.set(path[at - 1].id, siblings);
      shown.add(path[at].id);
    }
  }
  return found;
}
