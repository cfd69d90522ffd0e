/** Sorting is a view. Done as moves, it would overrule what others move and delete. */
import { describeKind } from "../files/file-types.js";
import type { Id, Item } from "../item.js";
import type { Workspace } from "../workspace.js";

export const ORDERS = ["manual", "name", "kind", "size"] as const;
export type Order = (typeof ORDERS)[number];

const naturally = new Intl.Collator(undefined, { numeric: true }).compare;

/** Folders come first, the largest files before the smallest, and names settle the rest. */
export function sortItems(workspace: Workspace, parent: Id, order: Exclude<Order, "manual">): Id[] {
  const keyOf = (item: Item): { item: Item; kind: string; size: number } => ({
    item,
    kind: order === "kind" ? describeKind(item) : "",
    size: order === "size" ? (item.content?.size ?? -1) : 0,
  });
  return workspace
    .childrenOf(parent)
    .map((id) => keyOf(workspace.item(id)))
    .sort(
      (a, b) =>
        Number(b.item.kind === "folder") - Number(a.item.kind === "folder") ||
        (a.kind === b.kind ? b.size - a.size : naturally(a.kind, b.kind)) ||
        naturally(a.item.name, b.item.name),
    )
    .map(({ item }) => item.id);
}
