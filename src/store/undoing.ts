import type { Id } from "../workspace/item.js";
import type { Direction, Obstacle, Reversal } from "../workspace/undo/undo-stack.js";
import type { App } from "./app.js";
import { canEdit } from "./state.js";

const OBSTACLES: Record<Obstacle, (name: string) => string> = {
  moved: (name) => `Someone has since moved ${name}, so it stays where they put it.`,
  deleted: (name) => `Someone has since deleted ${name}, so it stays in the trash.`,
  changed: (name) => `Someone has since changed ${name}, so it stays as it is.`,
  erased: (name) => `${name} was deleted for good.`,
  homeless: (name) => `The place where ${name} was is no longer there.`,
};

/** Undo and redo of the user's own changes, and what is said about them. */
export class Undoing {
  constructor(
    private readonly app: Pick<
      App,
      "store" | "workspace" | "feedback" | "navigation" | "selecting" | "typing" | "editing"
    >,
  ) {}

  reverse(direction: Direction): void {
    const { store, workspace, feedback, typing, editing } = this.app;
    if (!canEdit(store.getState()) || !typing.finish()) return;
    if (!workspace.undoStack.next(direction)) return feedback.announce(`Nothing to ${direction}.`);
    const reversal = feedback.attempt(() => workspace.undoStack.reverse(direction));
    if (!reversal) return;
    // A toast's offer to undo has been taken up.
    store.setState(({ revision, toasts }) => ({
      revision: revision + 1,
      toasts: toasts.filter(({ action }) => action?.label !== "Undo"),
    }));
    editing.leaveIfDeleted();
    this.show(reversal.reversed);
    this.report(direction, reversal);
  }

  private report(direction: Direction, { label, reversed, left }: Reversal): void {
    const { workspace, feedback } = this.app;
    const did = direction === "undo" ? "Undid" : "Redid";
    const { doc } = workspace;
    const buried = reversed.find(
      (id) => doc.parent(id) && doc.isInTrash(id) && workspace.itemAround(id) === id,
    );
    if (left.length === 0 && buried) {
      return feedback.say(
        `${did} ${label}. ${workspace.describe([buried])} is now inside something that is in the trash.`,
      );
    }
    if (left.length === 0) return feedback.announce(`${did} ${label}.`);
    const [{ element, obstacle }] = left;
    const why = OBSTACLES[obstacle](workspace.describe([workspace.itemAround(element)]));
    feedback.say(
      `${reversed.length > 0 ? `${did} part of` : `Could not ${direction}`} ${label}. ${why}`,
    );
  }

  /** Selects what came back, on a side that can show it without opening anything else. */
  private show(elements: readonly Id[]): void {
    const { store, workspace, navigation, selecting } = this.app;
    const { pane } = store.getState().outlines;
    const rowOf = (element: Id): Id => {
      const item = workspace.itemAround(element);
      return item === pane.root && pane.hierarchy !== workspace ? element : item;
    };
    const ids = elements.filter((each) => !workspace.doc.isInTrash(each)).map(rowOf);
    if (ids.length === 0) return;
    pane.reveal(ids[0]);
    const isInPane = pane.indexOf(ids[0]) !== undefined;
    const isItem = pane.hierarchy === workspace && workspace.sortOf(ids[0]) !== "task";
    const side =
      isInPane && (!isItem || store.getState().selections.pane.cursor) ? "pane" : "explorer";
    if (side === "explorer" && workspace.sortOf(ids[0]) === "task") return;
    navigation.summon({ side, id: ids[0] });
    if (store.getState().selections[side].cursor === ids[0]) selecting.select(side, ids);
  }
}
