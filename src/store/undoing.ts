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
      "store" | "workspace" | "feedback" | "navigation" | "typing" | "editing"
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
    if (left.length === 0) return feedback.announce(`${did} ${label}.`);
    const [{ element, obstacle }] = left;
    const why = OBSTACLES[obstacle](workspace.describe([workspace.itemAround(element)]));
    feedback.say(
      `${reversed.length > 0 ? `${did} part of` : `Could not ${direction}`} ${label}. ${why}`,
    );
  }

  /** Selects what came back, on a side that can show it without opening anything else. */
  private show(elements: readonly Id[]): void {
    const { store, workspace, navigation } = this.app;
    const element = elements.findLast((each) => !workspace.doc.isInTrash(each));
    if (!element) return;
    const { pane } = store.getState().outlines;
    const item = workspace.itemAround(element);
    const id = item === pane.root && pane.hierarchy !== workspace ? element : item;
    pane.reveal(id);
    if (pane.indexOf(id) !== undefined && store.getState().selections.pane.cursor) {
      navigation.summon({ side: "pane", id });
    } else if (workspace.sortOf(item) !== "task") navigation.summon({ side: "explorer", id: item });
  }
}
