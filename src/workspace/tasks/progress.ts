import type { Id } from "../../crdt/index.js";
import type { Item } from "../item.js";
import type { Changed, Workspace } from "../workspace.js";

export interface Count {
  readonly done: number;
  readonly total: number;
}

const NONE: Count = { done: 0, total: 0 };

/** How many of the tasks inside a list or a task are done. A change recounts only those above it. */
export class Progress {
  /** Each with the item as it was when it was counted. */
  private readonly counted = new Map<Id, { readonly item: Item; readonly count: Count }>();

  constructor(private readonly workspace: Workspace) {
    workspace.subscribe((changed, { objects }) => this.forget(changed, objects));
  }

  /** The same object for as long as nothing inside has been ticked, added or taken away. */
  of(top: Id): Count {
    const { workspace, counted } = this;
    const uncounted = counted.has(top) ? [] : [top];
    for (const id of uncounted) {
      for (const child of workspace.childrenOf(id)) if (!counted.has(child)) uncounted.push(child);
    }
    for (const id of uncounted.reverse()) {
      const count = { ...NONE };
      for (const child of workspace.childrenOf(id)) {
        const inside = counted.get(child);
        if (!inside) continue;
        count.done += inside.count.done + Number(inside.item.done);
        count.total += inside.count.total + 1;
      }
      counted.set(id, { item: workspace.item(id), count: count.total > 0 ? count : NONE });
    }
    return counted.get(top)?.count ?? NONE;
  }

  private forget(changed: Changed, objects: ReadonlySet<Id>): void {
    const { workspace, counted } = this;
    if (changed === "all" || counted.size === 0) return counted.clear();
    // Skip changes that affect no count, such as typing, which changes an item twice a second.
    const affected = [...changed].filter((id) => {
      const [before, { done, childList }] = [counted.get(id)?.item, workspace.item(id)];
      return (
        before?.done !== done ||
        before.childList !== childList ||
        (childList && objects.has(childList))
      );
    });
    for (const id of workspace.withAncestors(affected)) counted.delete(id);
  }
}
