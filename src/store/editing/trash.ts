import { remove } from "../../workspace/commands.js";
import type { Id } from "../../workspace/item.js";
import { erase, restore } from "../../workspace/trash.js";
import type { Workspace } from "../../workspace/workspace.js";
import type { Feedback } from "../shell/feedback.js";
import type { ReadStore } from "../slice.js";
import type { MovePayload } from "../tree/drop-target.js";
import type { Navigation } from "../tree/navigation.js";
import type { RowsState } from "../tree/rows.js";
import type { Selecting } from "../tree/selecting.js";
import type { Side } from "../tree/side.js";
import type { Undoing } from "./undoing.js";
import type { Values } from "./values.js";

/** Deleting, restoring and deleting for good, and what the screen does next. */
export class Trash {
  constructor(
    private readonly store: ReadStore<RowsState>,
    private readonly workspace: Workspace,
    private readonly feedback: Feedback,
    private readonly selecting: Selecting,
    private readonly navigation: Navigation,
    private readonly values: Values,
    private readonly undoing: Undoing,
  ) {}

  remove(side: Side, payload: MovePayload): void {
    const ids = [...payload.ids];
    const areValues = payload.kinds.includes("value");
    const what = this.store.getState().outlines[side].hierarchy.describe(ids);
    if (areValues) this.values.remove(ids);
    else this.feedback.attempt(() => remove(this.workspace, ids));
    if (!this.workspace.doc.isInTrash(ids[0])) return;

    if (areValues) this.feedback.announce(`Deleted ${what}.`);
    else
      this.undoing.offer(`Moved ${what} to the trash.`, () =>
        ids.forEach((id) => this.restore(id)),
      );
    this.navigation.leaveIfDeleted();
    const { cursor } = this.selecting.on(side);
    if (cursor) this.selecting.revealRow({ side, id: cursor });
  }

  restore(id: Id): void {
    const { workspace, feedback } = this;
    feedback.attempt(() => restore(workspace, id));
    const parent = workspace.parentOf(id);
    if (parent)
      feedback.announce(`Restored ${workspace.nameOf(id)} to ${workspace.nameOf(parent)}.`);
  }

  erase(ids: readonly Id[]): void {
    // No toast may go on offering to undo their deletion.
    this.feedback.dismiss(() => true);
    this.feedback.attempt(() => erase(this.workspace, ids));
    this.navigation.leaveIfDeleted();
  }
}
