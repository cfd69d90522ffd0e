import * as commands from "../../workspace/commands.js";
import type { Id, NewItem } from "../../workspace/item.js";
import { erase, restore } from "../../workspace/trash.js";
import { ROOT } from "../../workspace/workspace.js";
import type { App } from "../app.js";
import { nameField } from "./fields.js";
import type { MovePayload } from "../tree/drop-target.js";
import type { RowRef, Side } from "../state.js";

const BLANKS = {
  folder: commands.newFolder("Untitled folder"),
  list: commands.newList("Untitled list"),
  json: { kind: "json", name: "Untitled JSON", value: {} },
} satisfies Record<string, NewItem>;

type Parts =
  | "store"
  | "workspace"
  | "feedback"
  | "navigation"
  | "searching"
  | "typing"
  | "undoing"
  | "values"
  | "outliner";

/** Making, renaming and deleting: the workspace's commands, and what the screen does next. */
export class Editing {
  constructor(private readonly app: Pick<App, Parts>) {}

  /** Makes an item, and starts its rename. */
  create(kind: keyof typeof BLANKS, parent = this.app.navigation.currentFolder): void {
    const { workspace, typing, searching, navigation } = this.app;
    typing.finish();
    searching.stop();
    const id = this.run(commands.add, [BLANKS[kind]], { parent })?.[0];
    if (!id) return;
    if (kind !== "folder") navigation.open(id);
    const { undoStack } = workspace;
    const [field, making] = [nameField(workspace, id), undoStack.next("undo")];
    typing.start("explorer", {
      ...field,
      goOn: kind === "list" ? () => navigation.enterPane() : undefined,
      // To the user, making an item and naming it are one action.
      write(text) {
        const follows = undoStack.next("undo") === making;
        field.write(text);
        if (follows && undoStack.next("undo") !== making)
          undoStack.joinLastTwo(`adding ${workspace.describe([id])}`);
      },
    });
  }

  rename({ side, id }: RowRef): void {
    const { store, workspace, typing, values, outliner } = this.app;
    const sort = store.getState().outlines[side].kindOf(id);
    if (sort === "value") values.editKey(id);
    else if (sort === "task" && side === "pane") outliner.typeIn(id, "name", 0, Infinity);
    else if (sort !== "unknown") typing.start(side, nameField(workspace, id));
  }

  turnOnLiveText(): void {
    this.run(commands.turnOnLiveText);
  }

  renameWorkspace(name: string): void {
    this.run(commands.rename, ROOT, name);
  }

  remove(side: Side, payload: MovePayload): void {
    const { store, workspace, feedback, navigation, undoing, values } = this.app;
    const ids = [...payload.ids];
    const areValues = payload.sorts.includes("value");
    const what = store.getState().outlines[side].hierarchy.describe(ids);
    if (areValues) values.remove(ids);
    else this.run(commands.remove, ids);
    if (!workspace.doc.isInTrash(ids[0])) return;

    const label = workspace.undoStack.next("undo");
    const run = (): void => {
      if (workspace.undoStack.next("undo") === label) undoing.reverse("undo");
      else for (const id of ids) this.restore(id);
    };
    if (areValues) feedback.announce(`Deleted ${what}.`);
    else feedback.say(`Moved ${what} to the trash.`, { label: "Undo", run });
    this.leaveIfDeleted();
    const { cursor } = store.getState().selections[side];
    if (cursor) navigation.revealRow({ side, id: cursor });
  }

  restore(id: Id): void {
    const { workspace, feedback } = this.app;
    this.run(restore, id);
    const parent = workspace.parentOf(id);
    if (parent)
      feedback.announce(`Restored ${workspace.nameOf(id)} to ${workspace.nameOf(parent)}.`);
  }

  askToErase(ids: readonly Id[]): void {
    this.app.store.setState({ question: { type: "erase", ids } });
  }

  erase(ids: readonly Id[]): void {
    this.app.store.setState({ toasts: [] });
    this.run(erase, ids);
    this.leaveIfDeleted();
  }

  /** Only after one's own edit. What someone else deletes stays open, marked as in the trash. */
  leaveIfDeleted(): void {
    const { store, workspace, navigation } = this.app;
    const { outlines, screen, selections } = store.getState();
    if (screen === "history" || workspace.isInTree(outlines.pane.root)) return;
    navigation.open(ROOT, screen);
    if (selections.explorer.cursor)
      navigation.scrollTo({ side: "explorer", id: selections.explorer.cursor }, false);
  }

  private run<Args extends unknown[], Result>(
    command: (workspace: App["workspace"], ...args: Args) => Result,
    ...args: Args
  ): Result | undefined {
    return this.app.feedback.attempt(() => command(this.app.workspace, ...args));
  }
}
