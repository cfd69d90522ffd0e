import type { ChangeLog } from "../../../src/crdt/index.js";
import type { Id } from "../../../src/workspace/item.js";
import { mergeTwins } from "../../../src/workspace/merges/twins.js";
import { bringBack, unseenWorkIn } from "../../../src/workspace/merges/unseen-work.js";
import { ROOT, type Workspace } from "../../../src/workspace/workspace.js";
import type { Baseline } from "../baseline.js";

/**
 * Settles what the engine's merge leaves open, as someone at a disk would expect: unseen work comes
 * out of the trash, and twins become one. `placed` is what the mirror itself has just added or edited.
 */
export function mendMerges(
  tree: Workspace,
  log: ChangeLog,
  baseline: Baseline,
  changed: ReadonlySet<Id>,
  placed: readonly Id[],
): { restored: Id[]; combined: Id[] } {
  const { doc } = tree;
  const deleted = new Set<Id>();
  const folders = new Set<Id>();
  for (const id of changed) {
    const tracked = baseline.get(id);
    if (doc.isInTrash(id)) deleted.add(tree.pathTo(id)[0]);
    else if (tree.kindOf(id) === "folder") folders.add(id);
    for (const child of tracked?.children?.values() ?? [])
      if (!doc.parent(child.id)) deleted.add(child.id);
    const parent = tracked?.name !== tree.nameOf(id) && id !== ROOT && tree.parentOf(id);
    if (parent) folders.add(parent);
  }

  const unseen = [...deleted].flatMap((id) => unseenWorkIn(tree, log, id));
  const restored = [...new Set([...unseen, ...placed.filter((id) => doc.isInTrash(id))])];
  const arrivals = restored.length > 0 ? bringBack(tree, restored) : [];
  for (const id of arrivals) folders.add(tree.parentOf(id) ?? ROOT);
  return { restored, combined: mergeTwins(tree, log, folders, arrivals) };
}
