import * as commands from "../../workspace/commands.js";
import type { NewItem } from "../../workspace/item.js";
import { ROOT, type Workspace } from "../../workspace/workspace.js";
import type { Feedback } from "../shell/feedback.js";
import type { ReadStore } from "../slice.js";
import type { Navigation } from "../tree/navigation.js";
import type { RowsState } from "../tree/rows.js";
import type { Searching } from "../tree/searching.js";
import type { RowRef } from "../tree/side.js";
import { nameField } from "./fields.js";
import type { Outliner } from "./outliner.js";
import type { Typing } from "./typing.js";
import type { Values } from "./values.js";

const BLANKS = {
  folder: commands.newFolder("Untitled folder"),
  list: commands.newList("Untitled list"),
  json: { kind: "json", name: "Untitled JSON", value: {} },
} satisfies Record<string, NewItem>;

/** Making and renaming items: the workspace's commands, and what the screen does next. */
export class Items {
  constructor(
    private readonly store: ReadStore<RowsState>,
    private readonly workspace: Workspace,
    private readonly feedback: Feedback,
    private readonly typing: Typing,
    private readonly navigation: Navigation,
    private readonly searching: Searching,
    private readonly values: Values,
    private readonly outliner: Outliner,
  ) {}

  /** Makes an item, and starts its rename. */
  create(kind: keyof typeof BLANKS, parent = this.navigation.currentFolder): void {
    this.typing.finish();
    this.searching.stop();
    const id = this.feedback.attempt(() =>
      commands.add(this.workspace, [BLANKS[kind]], { parent }),
    )?.[0];
    if (!id) return;
    if (kind !== "folder") this.navigation.open(id);
    const { undoStack } = this.workspace;
    const [field, making] = [nameField(this.workspace, id), undoStack.next("undo")];
    this.typing.start("explorer", {
      ...field,
      focusNext: kind === "list" ? () => this.navigation.enterPane() : undefined,
      // To the user, making an item and naming it are one action.
      write: (text) => {
        const follows = undoStack.next("undo") === making;
        field.write(text);
        if (follows && undoStack.next("undo") !== making)
          undoStack.joinLastTwo(`adding ${this.workspace.describe([id])}`);
      },
    });
  }

  rename({ side, id }: RowRef): void {
    const kind = this.store.getState().outlines[side].kindOf(id);
    if (kind === "value") this.values.editKey(id);
    else if (kind === "task" && side === "pane") this.outliner.typeIn(id, "name", 0, Infinity);
    else if (kind !== "unknown") this.typing.start(side, nameField(this.workspace, id));
  }

  turnOnLiveText(): void {
    this.feedback.attempt(() => commands.turnOnLiveText(this.workspace));
  }

  renameWorkspace(name: string): void {
    this.feedback.attempt(() => commands.rename(this.workspace, ROOT, name));
  }
}
