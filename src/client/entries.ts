/** Items as `openWorkspace` shows them to other programs. */
import { attributesOf, type FileAttributes } from "../workspace/files/attributes.js";
import type { FileContent, Id, Kind } from "../workspace/item.js";
import type { Workspace } from "../workspace/workspace.js";
import { pathOf } from "./paths.js";

export interface TaskFields {
  readonly done?: boolean;
  readonly note?: string;
  /** A day, as `2027-01-04`. */
  readonly due?: string;
  readonly assignee?: string;
}

interface AnyEntry extends TaskFields, FileAttributes, Partial<FileContent> {
  readonly id: Id;
  readonly name: string;
  readonly path: string;
}

/** An item as it is now. A task has the task's fields, a list a note, and a file the rest. */
export type Entry =
  | (AnyEntry & { readonly kind: "file" } & FileContent)
  | (AnyEntry & { readonly kind: "task"; readonly done: boolean })
  | (AnyEntry & { readonly kind: Exclude<Kind, "file" | "task"> });

export function entryOf(tree: Workspace, id: Id): Entry {
  const item = tree.item(id);
  const { kind, name, content, done, note, due, assignee } = item;
  const common = {
    id,
    name,
    path: pathOf(tree, id),
    ...attributesOf(item),
    ...(note && { note }),
    ...(due && { due }),
    ...(assignee && { assignee }),
  };
  if (kind === "file")
    return content ? { ...common, kind, ...content } : { ...common, kind: "unknown" };
  return kind === "task" ? { ...common, kind, done } : { ...common, kind };
}
