import type { Id } from "../../workspace/item.js";
import type { Direction, Obstacle, Reversal } from "../../workspace/undo/undo-stack.js";
import type { App } from "../app.js";
import type { Caret } from "./editor.js";
import { canEdit } from "../state.js";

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
      | "store"
      | "workspace"
      | "feedback"
      | "navigation"
      | "selecting"
      | "typing"
      | "editing"
      | "editor"
      | "outliner"
    >,
  ) {}

  reverse(direction: Direction): void {
    const { store, workspace, feedback, typing, editing, editor, outliner } = this.app;
    if (!canEdit(store.getState())) return;
    if (!editor.commit()) return outliner.selectTasks();
    const { caret } = store.getState();
    // A blank line is not in the document, but making it was the last thing that the user did.
    if (caret && !caret.item && direction === "undo") return outliner.dropLine(-1);
    if (!caret && !typing.finish()) return;
    if (!workspace.undoStack.next(direction)) return feedback.announce(`Nothing to ${direction}.`);
    const reversal = feedback.attempt(() => workspace.undoStack.reverse(direction));
    if (!reversal) return;
    // A toast's offer to undo has been taken up.
    store.setState(({ revision, toasts }) => ({
      revision: revision + 1,
      toasts: toasts.filter(({ action }) => action?.label !== "Undo"),
    }));
    if (!caret || !this.placeCaret(caret, reversal)) {
      editor.leave({ findsDetails: false });
      editing.leaveIfDeleted();
      this.show(reversal.reversed);
    }
    this.report(direction, reversal);
  }

  /** Puts the caret where the undo has happened. False if that is not in the open list. */
  private placeCaret({ item, key }: Caret, { selection, reversed }: Reversal): boolean {
    const { store, workspace, editor, outliner } = this.app;
    const { pane } = store.getState().outlines;
    if (!workspace.isInTree(pane.root)) return false;
    const shows = (id: Id): boolean => pane.indexOf(id) !== undefined;
    const [[start, end], above, below] = [
      editor.selection,
      outliner.neighbour(-1),
      outliner.neighbour(1),
    ];
    const isUnmade = item !== undefined && !workspace.isInTree(item);
    const edited = selection && workspace.doc.location(selection.element);
    const touched = reversed.map((element) => workspace.itemAround(element)).findLast(shows);
    const other = touched ?? (isUnmade ? (above ?? below) : undefined);
    editor.leave({ findsDetails: false });

    if (
      edited &&
      (shows(edited.object) || (edited.object === pane.root && edited.key === "note"))
    ) {
      // When a split is undone, the caret goes to the seam.
      const offset = isUnmade ? selection.start : selection.end;
      outliner.typeIn(edited.object, edited.key === "note" ? "note" : "name", offset);
    } else if (other && other !== item) outliner.typeIn(other);
    else if (isUnmade) outliner.draftAt({ parent: pane.root });
    else if (item && (shows(item) || item === pane.root)) outliner.typeIn(item, key, start, end);
    return store.getState().caret !== undefined;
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
    const isItem = pane.hierarchy === workspace && workspace.kindOf(ids[0]) !== "task";
    const side =
      isInPane && (!isItem || store.getState().selections.pane.cursor) ? "pane" : "explorer";
    if (side === "explorer" && workspace.kindOf(ids[0]) === "task") return;
    navigation.revealRow({ side, id: ids[0] });
    if (store.getState().selections[side].cursor === ids[0]) selecting.select(side, ids);
  }
}
