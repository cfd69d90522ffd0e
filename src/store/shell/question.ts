import type { Id } from "../../workspace/item.js";
import type { MovePayload } from "../tree/drop-target.js";
import type { Side } from "../tree/side.js";

/** What the open dialog asks or shows. */
export type Question =
  | { readonly type: "erase"; readonly ids: readonly Id[] }
  /** Someone changed a text while the user was typing a new one. */
  | {
      readonly type: "clash";
      readonly mine: string;
      /** Undefined if mine is a new task, which could not be written. */
      readonly theirs: string | undefined;
      /** The two as one text, where that makes sense. */
      readonly both: string | undefined;
      readonly keep: (text: string) => void;
      readonly discard?: () => void;
    }
  | { readonly type: "replace"; readonly keys: readonly string[]; readonly replace: () => void }
  /** The picker of some tasks' due date, or of their person. */
  | { readonly type: "due" | "assignee"; readonly ids: readonly Id[] }
  | { readonly type: "conflicts"; readonly id: Id }
  | { readonly type: "move-to"; readonly side: Side; readonly payload: MovePayload }
  | { readonly type: "delete-workspace"; readonly remove: () => void }
  | {
      readonly type:
        "name" | "share" | "shortcuts" | "rename-workspace" | "live-text" | "open-link";
    };
