import type { StoreApi } from "zustand/vanilla";
import type { Id } from "../workspace/item.js";
import type { Order } from "../workspace/views/sorting.js";
import type { Workspace } from "../workspace/workspace.js";
import type { AppClient, AppSession, AppStatus } from "./session.js";
import type { Drag } from "./tree/dragging.js";
import type { Caret } from "./editing/editor.js";
import type { KeptTextsState } from "./editing/kept-texts.js";
import type { Job, Toast } from "./shell/feedback.js";
import type { Clipboard } from "./tree/moving.js";
import type { Person } from "./shell/people.js";
import type { MovePayload } from "./tree/drop-target.js";
import type { Outline } from "./tree/outline.js";
import type { Search } from "./tree/searching.js";
import type { Selection } from "./tree/selecting.js";
import type { Entry } from "./editing/typing.js";

/** The two places that show rows. */
export const SIDES = ["explorer", "pane"] as const;
export type Side = (typeof SIDES)[number];

export interface RowRef {
  readonly side: Side;
  readonly id: Id;
}

/**
 * What the pane shows: the item at the root of its outline, that item's history, the trash, or the
 * agenda of tasks from all lists.
 */
export type Screen = "item" | "history" | "trash" | "agenda";

/** What the user is being asked or shown, over the rest. */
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
  | { readonly type: "rivals"; readonly id: Id }
  | { readonly type: "move-to"; readonly side: Side; readonly payload: MovePayload }
  | { readonly type: "name" | "share" | "shortcuts" };

/** What is on screen and is not in the document. Items and rows are read from the document. */
export interface AppState {
  /** Rises when the document or an outline changes, so that whatever reads them looks again. */
  readonly revision: number;
  readonly outlines: Readonly<Record<Side, Outline>>;
  readonly screen: Screen;
  readonly order: Order;
  readonly hidesDone: boolean;
  readonly search: Search | undefined;
  readonly selections: Readonly<Record<Side, Selection>>;
  /**
   * Rows that are to come into view, at most one on each side. The last may also take the focus. Each
   * is cleared once it has come. The open list stands for its field that adds a task.
   */
  readonly rowsToReveal: readonly (RowRef & { readonly takesFocus: boolean })[];
  /** An item's name, or a JSON key or value, that is being typed over. It outlives its row. */
  readonly entry: Entry | undefined;
  /** The name or note in the open list that has the caret. */
  readonly caret: Caret | undefined;
  readonly kept: KeptTextsState;
  readonly drag: Drag | undefined;
  readonly clipboard: Clipboard | undefined;
  readonly question: Question | undefined;
  /** Who is here. The user comes first. */
  readonly people: readonly Person[];
  readonly status: AppStatus;
  readonly jobs: readonly Job[];
  readonly toasts: readonly Toast[];
  /** For screen readers. */
  readonly announcement: string;
}

/** What every group of actions works on. */
export interface Context {
  readonly store: StoreApi<AppState>;
  readonly workspace: Workspace;
  readonly session: AppSession;
  readonly client: AppClient;
}

export function canEdit({ status }: AppState): boolean {
  return status.right !== "view";
}

/** False in the playground, which has no links or addresses to hand out. */
export function hasRelay({ status }: AppState): boolean {
  return status.peer === undefined;
}
