import type { StoreApi } from "zustand/vanilla";
import type { Session } from "../sync/session.js";
import type { SyncStatus } from "../sync/status.js";
import type { Id } from "../workspace/item.js";
import type { Workspace } from "../workspace/workspace.js";
import type { Cargo, DropTarget } from "./drop-target.js";
import type { Job, Toast } from "./feedback.js";
import type { Outline } from "./outline.js";

export type { SyncStatus };

/** The two places that show rows. */
export type Side = "explorer" | "pane";

export interface RowRef {
  readonly side: Side;
  readonly id: Id;
}

export interface Drag {
  readonly cargo: Cargo;
  readonly over?: { readonly side: Side; readonly target: DropTarget };
}

/** What is on screen and is not in the document. Items and rows are read from the document. */
export interface AppState {
  /** Rises when the document or an outline changes, so that whatever reads them looks again. */
  readonly revision: number;
  readonly outlines: Readonly<Record<Side, Outline>>;
  /** The pane shows the item at the root of its outline, unless it shows the trash. */
  readonly showsTrash: boolean;
  readonly selected: Readonly<Record<Side, Id | undefined>>;
  /** A row that is to take the keyboard's focus and come into view. It is cleared once it has. */
  readonly summoned: (RowRef & { readonly takesFocus: boolean }) | undefined;
  /** The name that is being typed. It is kept here, so that it outlives its row being redrawn. */
  readonly renaming: (RowRef & { readonly original: string; readonly draft: string }) | undefined;
  readonly drag: Drag | undefined;
  /** The items that the user is being asked about deleting for good. */
  readonly erasing: readonly Id[] | undefined;
  readonly status: SyncStatus;
  readonly jobs: readonly Job[];
  readonly toasts: readonly Toast[];
  /** For screen readers. */
  readonly announcement: string;
}

/** What every group of actions works on. */
export interface Context {
  readonly store: StoreApi<AppState>;
  readonly workspace: Workspace;
  readonly session: Session;
}

export function canEdit({ status }: AppState): boolean {
  return status.right !== "view";
}
