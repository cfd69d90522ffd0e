import type { Id } from "../../workspace/item.js";
import type { Direction, Obstacle, Reversal } from "../../workspace/undo/undo-stack.js";
import type { Workspace } from "../../workspace/workspace.js";
import { canEdit, type SessionState } from "../session.js";
import type { Feedback } from "../shell/feedback.js";
import type { ReadStore } from "../slice.js";
import type { Navigation } from "../tree/navigation.js";
import type { Rows } from "../tree/rows.js";
import type { Selecting } from "../tree/selecting.js";
import type { Caret, Editor, EditorState } from "./editor.js";
import type { Outliner } from "./outliner.js";
import type { Typing } from "./typing.js";

const OBSTACLES: Record<Obstacle, (name: string) => string> = {
  moved: (name) => `Someone has since moved ${name}, so it stays where they put it.`,
  deleted: (name) => `Someone has since deleted ${name}, so it stays in the trash.`,
  changed: (name) => `Someone has since changed ${name}, so it stays as it is.`,
  erased: (name) => `${name} was deleted for good.`,
  "place-gone": (name) => `The place where ${name} was is no longer there.`,
};

/** Undo and redo of the user's own changes, and what is said about them. */
export class Undoing {
  constructor(
    private readonly store: ReadStore<SessionState & EditorState>,
    private readonly workspace: Workspace,
    private readonly feedback: Feedback,
    private readonly rows: Rows,
    private readonly selecting: Selecting,
    private readonly editor: Editor,
    private readonly typing: Typing,
    private readonly navigation: Navigation,
    private readonly outliner: Outliner,
  ) {}

  reverse(direction: Direction): void {
    const { store, workspace, feedback, typing, navigation, editor, outliner } = this;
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
    feedback.dismiss(({ action }) => action?.label === "Undo");
    if (!caret || !this.placeCaret(caret, reversal)) {
      editor.leave({ findsDetails: false });
      navigation.leaveIfDeleted();
      this.show(reversal.reversed);
    }
    this.report(direction, reversal);
  }

  /** Says what the last command did, with a button that undoes it, or else calls `whenTooLate`. */
  offer(text: string, whenTooLate: () => void): void {
    const { undoStack } = this.workspace;
    // The step itself and not its label, which another step can share.
    const step = undoStack.top;
    const run = (): void => {
      // Text that is yet to be written is a later step.
      if (this.typing.finish() && undoStack.top === step) this.reverse("undo");
      else whenTooLate();
    };
    this.feedback.say(text, { label: "Undo", run });
  }

  /** Puts the caret where the undo has happened. False if that is not in the open list. */
  private placeCaret({ item, key }: Caret, { selection, reversed }: Reversal): boolean {
    const { root } = this.rows.on("pane");
    if (!this.workspace.isInTree(root)) return false;
    const shows = (id: Id): boolean => this.rows.on("pane").indexOf(id) !== undefined;
    const [[start, end], above, below] = [
      this.editor.selection,
      this.outliner.neighbour(-1),
      this.outliner.neighbour(1),
    ];
    const isUnmade = item !== undefined && !this.workspace.isInTree(item);
    const edited = selection && this.workspace.doc.location(selection.element);
    const touched = reversed.map((element) => this.workspace.itemAround(element)).findLast(shows);
    const other = touched ?? (isUnmade ? (above ?? below) : undefined);
    this.editor.leave({ findsDetails: false });

    if (edited && (shows(edited.object) || (edited.object === root && edited.key === "note"))) {
      // When a split is undone, the caret goes to the seam.
      const offset = isUnmade ? selection.start : selection.end;
      this.outliner.typeIn(edited.object, edited.key === "note" ? "note" : "name", offset);
    } else if (other && other !== item) this.outliner.typeIn(other);
    else if (isUnmade) this.outliner.draftAt({ parent: root });
    else if (item && (shows(item) || item === root)) this.outliner.typeIn(item, key, start, end);
    return this.store.getState().caret !== undefined;
  }

  private report(direction: Direction, { label, reversed, left }: Reversal): void {
    const did = direction === "undo" ? "Undid" : "Redid";
    const { doc } = this.workspace;
    const inTrash = reversed.find(
      (id) => doc.parent(id) && doc.isInTrash(id) && this.workspace.itemAround(id) === id,
    );
    if (left.length === 0 && inTrash) {
      return this.feedback.say(
        `${did} ${label}. ${this.workspace.describe([inTrash])} is now inside something that is in the trash.`,
      );
    }
    if (left.length === 0) return this.feedback.announce(`${did} ${label}.`);
    const [{ element, obstacle }] = left;
    const why = OBSTACLES[obstacle](this.workspace.describe([this.workspace.itemAround(element)]));
    this.feedback.say(
      `${reversed.length > 0 ? `${did} part of` : `Could not ${direction}`} ${label}. ${why}`,
    );
  }

  /** Selects what came back, on a side that can show it without opening anything else. */
  private show(elements: readonly Id[]): void {
    const pane = this.rows.on("pane");
    const rowOf = (element: Id): Id => {
      const item = this.workspace.itemAround(element);
      return item === pane.root && pane.hierarchy !== this.workspace ? element : item;
    };
    const ids = elements.filter((each) => !this.workspace.doc.isInTrash(each)).map(rowOf);
    if (ids.length === 0) return;
    const isInPane = this.rows.unfoldTo("pane", ids[0]);
    const isItem = pane.hierarchy === this.workspace && this.workspace.kindOf(ids[0]) !== "task";
    const side = isInPane && (!isItem || this.selecting.on("pane").cursor) ? "pane" : "explorer";
    if (side === "explorer" && this.workspace.kindOf(ids[0]) === "task") return;
    this.selecting.revealRow({ side, id: ids[0] });
    if (this.selecting.on(side).cursor === ids[0]) this.selecting.select(side, ids);
  }
}
