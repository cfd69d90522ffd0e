import { add, type Place, remove, setDone } from "../../workspace/commands.js";
import type { Id } from "../../workspace/item.js";
import { describeShortened, tasksFromLines } from "../../workspace/tasks/pasted-lines.js";
import { writeText } from "../../workspace/text/write-text.js";
import {
  addLine,
  isBare,
  join,
  placeBeside,
  split,
  takeDetails,
} from "../../workspace/text/lines.js";
import type { TextKey } from "../../workspace/text/text-buffer.js";
import type { App } from "../app.js";
import { detailsTyped } from "./details-typed.js";
import { plural } from "../shell/feedback.js";
import { after, locateStep, type Step } from "../tree/drop-target.js";
import { DRAFT, type Outline } from "../tree/outline.js";
import type { Caret } from "./editor.js";

type Parts =
  | "store"
  | "workspace"
  | "feedback"
  | "navigation"
  | "selecting"
  | "editor"
  | "keptTexts"
  | "moving";

/** What the keys that reach beyond one text do: Enter, Backspace, Tab, the arrows and paste. */
export class Outliner {
  /** The halves of the latest split, which join again even with subtasks between them. */
  private halves: readonly [first: Id, second: Id] | undefined;

  constructor(private readonly app: Pick<App, Parts>) {}

  private get outline(): Outline {
    return this.app.store.getState().outlines.pane;
  }

  private get caret(): Caret | undefined {
    return this.app.store.getState().caret;
  }

  /** Puts the caret in a text, by default at its end, and brings that into view. */
  typeIn(id: Id, key: TextKey = "name", start?: number, end?: number): void {
    this.app.editor.open(id, key, start, end);
    this.showCaret();
  }

  /** Adds what stands in "Add a task" at the end, and goes on below it, in its note, or with it nested. */
  append(next: "below" | "nested" | "note" = "below"): void {
    const { workspace, feedback, keptTexts } = this.app;
    const { root } = this.outline;
    const name = keptTexts.addingTo(root).trim();
    if (name === "") return;
    const id = feedback.attempt(() => addLine(workspace, name, { parent: root }));
    if (!id) return;
    keptTexts.setAdding(root, "");
    const details = detailsTyped(this.app, name);
    if (details) feedback.attempt(() => takeDetails(workspace, id, details));
    if (next === "below") return this.draftAfter(id);
    this.typeIn(id, next === "note" ? "note" : "name");
    if (next === "nested") this.step("in");
  }

  /** Starts a task on the line below this one, which is inside it if others are there. */
  draftAfter(id: Id): void {
    this.app.editor.leave();
    this.draftAt(this.below(id));
  }

  draftAt(place: Place): void {
    this.app.editor.openDraft(place);
    this.showCaret();
  }

  /** Splits at the caret. At the start it makes a task above, and on a blank line it steps out. */
  enter(): void {
    const { workspace, feedback, editor } = this.app;
    if (!this.deleteSelection() || !this.caret) return;
    const { row, item, text } = this.caret;
    const [offset] = editor.selection;
    if (text.trim() === "" && (this.step("out") || !item)) return;
    if (editor.draftPlace) return this.draftAt(editor.draftPlace);
    if (editor.isAtEnd) return this.draftAfter(row);
    feedback.attempt(() => {
      if (offset === 0) addLine(workspace, "", placeBeside(workspace, row, 0));
      else {
        this.halves = [row, split(workspace, row, offset)];
        editor.leave({ findsDetails: false });
        editor.open(this.halves[1], "name", 0);
      }
      this.showCaret();
    });
  }

  /** What Backspace does at the start of a name (-1), and Delete at its end (1). */
  join(direction: -1 | 1): void {
    const { workspace, feedback, editor } = this.app;
    if (!this.commit() || !this.caret) return;
    const { row, item } = this.caret;
    if (!item) return this.dropLine(direction);
    const other = this.otherHalf(row, direction) ?? this.neighbour(direction);
    if (row === DRAFT) return;
    if (!other) return direction < 0 && isBare(workspace, row) ? this.dropLine(-1) : undefined;
    const [first, second] = direction < 0 ? [other, row] : [row, other];
    const seam = workspace.item(first).text.length;
    const left = feedback.attempt(() => join(workspace, first, second));
    if (!left) return;
    editor.leave({ findsDetails: false });
    this.typeIn(left, "name", seam);
  }

  /** Takes a blank line away, and goes on in the one above (-1) or below (1). */
  dropLine(direction: -1 | 1): void {
    const { workspace, feedback, editor, navigation } = this.app;
    const [ahead, behind] = [this.neighbour(direction), this.neighbour(direction < 0 ? 1 : -1)];
    const id = editor.leave();
    if (id) feedback.attempt(() => remove(workspace, id));
    if (ahead) this.typeIn(ahead, "name", direction < 0 ? Infinity : 0);
    else if (behind) this.typeIn(behind, "name", direction < 0 ? 0 : Infinity);
    else navigation.enterPane();
  }

  /** The task above (-1) or below (1) the caret's. Another program may have put other items between. */
  neighbour(direction: -1 | 1): Id | undefined {
    const { outline } = this;
    let index = this.caret && outline.indexOf(this.caret.row);
    if (index === undefined) return undefined;
    for (;;) {
      const id = outline.rowAt((index += direction))?.id;
      if (!id || outline.kindOf(id) === "task") return id;
    }
  }

  /** Goes from a task's name to its note, or back. */
  switchText(): void {
    const caret = this.commit() && this.caret;
    if (caret && caret.row !== DRAFT)
      this.typeIn(caret.row, caret.key === "name" ? "note" : "name");
  }

  /** Moves the caret's row. False if it cannot go that way. */
  step(step: Step): boolean {
    const { editor, moving } = this.app;
    if (!editor.commit() || !this.caret) return false;
    const { row, item } = this.caret;
    const place = locateStep(this.outline, step, row);
    if (!place || (row === DRAFT && item)) return false;
    if (row === DRAFT) editor.moveDraft(place);
    else moving.step({ side: "pane", id: row }, step);
    this.showCaret();
    return true;
  }

  /** Takes the caret away and selects its task, and with `other` all the tasks up to that one. */
  selectTasks(other?: Id): void {
    const { editor, navigation, selecting } = this.app;
    const nearest = this.neighbour(-1) ?? this.neighbour(1);
    const left = editor.leave();
    const id = left && this.outline.indexOf(left) !== undefined ? left : (other ?? nearest);
    if (!id) return navigation.enterPane();
    navigation.revealRow({ side: "pane", id });
    if (!other) return;
    selecting.extendTo({ side: "pane", id: other });
    navigation.scrollTo({ side: "pane", id: other });
  }

  selectAllTasks(): void {
    this.selectTasks();
    this.app.selecting.selectAll("pane");
  }

  tickLine(): void {
    this.app.editor.commit();
    if (this.caret?.item) this.toggleDone([this.caret.item]);
  }

  toggleDone(ids: readonly Id[]): void {
    const { workspace, feedback, editor } = this.app;
    editor.commit();
    const done = ids.some((id) => !workspace.item(id).done);
    feedback.attempt(() => setDone(workspace, ids, done));
  }

  /** Adds a task for each line: at the caret, or else below `row`, or else at the end. */
  paste(text: string, row?: Id): void {
    const { workspace, feedback, navigation } = this.app;
    const tasks = feedback.attempt(() => tasksFromLines(text)) ?? [];
    const hasCaret = this.caret !== undefined;
    if (tasks.length === 0 || !this.deleteSelection()) return;
    const { top } = workspace.undoStack;
    const id = feedback.attempt(() => {
      const place = hasCaret ? this.makeRoom() : this.below(row);
      const hasSplit = workspace.undoStack.top !== top;
      const last = add(workspace, tasks, place).at(-1);
      if (hasSplit) workspace.undoStack.joinLastTwo("pasting");
      return last;
    });
    if (!id) return;
    if (hasCaret && this.outline.indexOf(id) !== undefined) this.typeIn(id);
    else if (hasCaret) this.selectTasks();
    else navigation.revealRow({ side: "pane", id }, row !== undefined);
    feedback.announce(`Added ${plural(tasks.length, "task")}.`);
    const shortened = describeShortened(tasks);
    if (shortened) feedback.say(shortened);
  }

  /** Pastes the tasks that were cut or copied here, at the caret's row. */
  pasteTasks(): void {
    const { editor, moving } = this.app;
    editor.commit();
    const place = editor.draftPlace;
    const id = editor.leave();
    moving.paste("pane", place ?? id);
  }

  /** The place for tasks at the caret, which may take a split. */
  private makeRoom(): Place {
    const { workspace, editor } = this.app;
    if (editor.draftPlace || !this.caret) return editor.draftPlace ?? this.below(undefined);
    const { row, text } = this.caret;
    const [offset] = editor.selection;
    if (offset === 0) return placeBeside(workspace, row, 0);
    if (offset === text.length) return this.below(row);
    return placeBeside(workspace, split(workspace, row, offset), 0);
  }

  /** If what was typed cannot be written, the caret leaves, which asks what is to become of it. */
  private commit(): boolean {
    if (this.app.editor.commit()) return true;
    this.selectTasks();
    return false;
  }

  /** Commits, and deletes the selected part of the name. False if that cannot be done. */
  private deleteSelection(): boolean {
    const { workspace, feedback, editor } = this.app;
    if (!this.commit()) return false;
    const [[start, end], id] = [editor.selection, this.caret?.item];
    if (!id || start === end) return true;
    const { text } = workspace.item(id);
    feedback.attempt(() =>
      workspace.change("typing", (tx) =>
        writeText(workspace, tx, id, "name", text.slice(0, start) + text.slice(end)),
      ),
    );
    this.typeIn(id, "name", start);
    return workspace.item(id).text !== text;
  }

  private otherHalf(id: Id, direction: -1 | 1): Id | undefined {
    const [own, other] = (direction < 0 ? this.halves?.toReversed() : this.halves) ?? [];
    const row = own === id ? this.outline.rowOf(id) : undefined;
    const sibling = row && this.outline.childAt(row.parent, row.position + direction);
    return sibling === other ? sibling : undefined;
  }

  private showCaret(): void {
    const id = this.caret?.row;
    if (id && id !== this.outline.root) this.app.navigation.scrollTo({ side: "pane", id }, false);
  }

  private below(id: Id | undefined): Place {
    const { outline } = this;
    const row = id && outline.rowOf(id);
    if (!row) return { parent: outline.root };
    return outline.rowsUnder(row.id) > 0
      ? { parent: row.id, before: outline.childAt(row.id, 0) }
      : after(outline, row);
  }
}
