import type { Id } from "../crdt/index.js";
import type { Changed, Workspace } from "./workspace.js";

export interface Count {
  readonly done: number;
  readonly total: number;
}

const NONE: Count = { done: 0, total: 0 };

/** How many of the tasks inside a list or a task are done. A change recounts only those above it. */
export class Progress {
  private readonly counts = new Map<Id, Count>();

  constructor(private readonly workspace: Workspace) {
    workspace.subscribe((changed) => this.forget(changed));
  }

  /** The same object for as long as nothing inside has changed. */
  of(top: Id): Count {
    const { workspace, counts } = this;
    const isUncounted = (id: Id): boolean => !counts.has(id) && workspace.childCount(id) > 0;
    const uncounted = [top].filter(isUncounted);
    for (const id of uncounted) {
      for (const child of workspace.childrenOf(id)) if (isUncounted(child)) uncounted.push(child);
    }
    for (const id of uncounted.reverse()) {
      const count = { ...NONE };
      for (const child of workspace.childrenOf(id)) {
        const inside = counts.get(child) ?? NONE;
        count.done += inside.done + Number(workspace.item(child).done);
        count.total += inside.total + 1;
      }
      counts.set(id, count);
    }
    return counts.get(top) ?? NONE;
  }

  private forget(changed: Changed): void {
    if (changed === "all" || this.counts.size === 0) return this.counts.clear();
    for (const id of this.workspace.withAncestors(changed)) this.counts.delete(id);
  }
}
