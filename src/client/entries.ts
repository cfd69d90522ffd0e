/** Items as `openWorkspace` shows them to other programs. */
import { attributesOf, type FileAttributes } from "../workspace/files/attributes.js";
import type { Id, Kind } from "../workspace/item.js";
import type { Workspace } from "../workspace/workspace.js";
import { pathOf } from "./paths.js";

export interface TaskFields {
  readonly done?: boolean;
  readonly note?: string;
  /** A day, as `2027-01-04`. */
  readonly due?: string;
  readonly assignee?: string;
}

/** An item as it is now. A task has the task's fields, a list a note, and a file the rest. */
export interface Entry extends TaskFields, FileAttributes {
  readonly id: Id;
  readonly kind: Kind;
  readonly name: string;
  readonly path: string;
  readonly size?: number;
  /** The SHA-256 of its bytes, in hexadecimal. */
  readonly hash?: string;
  /** Its media type, or "". */
  readonly type?: string;
}

export function entryOf(tree: Workspace, id: Id): Entry {
  const item = tree.item(id);
  const { kind, name, content, done, note, due, assignee } = item;
  return {
    id,
    kind,
    name,
    path: pathOf(tree, id),
    ...content,
    ...attributesOf(item),
    ...(kind === "task" && { done }),
    ...(note && { note }),
    ...(due && { due }),
    ...(assignee && { assignee }),
  };
}
