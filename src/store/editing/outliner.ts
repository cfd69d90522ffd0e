import { add, type Place, remove, setDone } from "../../workspace/commands.js";
import type { Id } from "../../workspace/item.js";
import { addLine, isBare, join, placeBeside, split } from "../../workspace/text/lines.js";
import type { TextKey } from "../../workspace/text/text-buffer.js";
import { writeText } from "../../workspace/text/write-text.js";
import type { Workspace } from "../../workspace/workspace.js";
import { type Feedback, plural } from "../shell/feedback.js";
import type { ReadStore } from "../slice.js";
import { after, locateStep, type Step } from "../tree/drop-target.js";
import type { Moving } from "../tree/moving.js";
import type { Navigation } from "../tree/navigation.js";
import { DRAFT, type Outline } from "../tree/outline.js";
import type { RowsState } from "../tree/rows.js";
import type { Selecting } from "../tree/selecting.js";
import type { Caret, Editor, EditorState } from "./editor.js";
import { addingTo, type KeptTexts, type KeptTextsState } from "./kept-texts.js";
import { loadPasteReader, pasteReader } from "./paste-reader.js";

/** What the keys that reach beyond one text do: Enter, Backspace, Tab, the arrows and paste. */
export class Outliner {
  /** The halves of the latest split, which join again even with subtasks between them. */
  private halves: readonly [first: Id, second: Id] | undefined;

  constructor(
    private readonly store: ReadStore<RowsState & EditorState & KeptTextsState>,
    private readonly workspace: Workspace,
    private readonly feedback: Feedback,
    private readonly selecting: Selecting,
    private readonly keptTexts: KeptTexts,
    private readonly editor: Editor,
    private readonly navigation: Navigation,
    private readonly moving: Moving,
  ) {}

  private get outline(): Outline {
    return this.store.getState().outlines.pane;
  }

  private get caret(): Caret | undefined {
    return this.store.getState().caret;
  }

  /** Puts the caret in a text, by default at its end, and brings that into view. */
  typeIn(id: Id, key: TextKey = "name", start?: number, end?: number): void {
    this.editor.open(id, key, start, end);
    this.showCaret();
  }

  /** Adds what stands in "Add a task" at the end, and goes on below it, in its note, or with it nested. */
  append(next: "below" | "nested" | "note" = "below"): void {
    const { root } = this.outline;
    const name = addingTo(this.store.getState(), root).trim();
    if (name === "") return;
    const id = this.feedback.attempt(() => addLine(this.workspace, name, { parent: root }));
    if (!id) return;
    this.keptTexts.setAdding(root, "");
    this.editor.takeDetailsOf(id);
    if (next === "below") return this.draftAfter(id);
    this.typeIn(id, next === "note" ? "note" : "name");
    if (next === "nested") this.step("in");
  }

  /** Starts a task on the line below this one, which is inside it if others are there. */
  draftAfter(id: Id): void {
    this.editor.leave();
    this.draftAt(this.below(id));
  }

  draftAt(place: Place): void {
    this.editor.openDraft(place);
    this.showCaret();
  }

  /** Splits at the caret. At the start it makes a task above, and on a blank line it steps out. */
  enter(): void {
    if (!this.deleteSelection() || !this.caret) return;
    const { row, item, text } = this.caret;
    const [offset] = this.editor.selection;
    if (text.trim() === "" && (this.step("out") || !item)) return;
    if (this.outline.draft) return this.draftAt(this.outline.draft);
    if (this.editor.isAtEnd) return this.draftAfter(row);
    this.feedback.attempt(() => {
      if (offset === 0) addLine(this.workspace, "", placeBeside(this.workspace, row, 0));
      else {
        this.halves = [row, split(this.workspace, row, offset)];
        this.editor.leave({ findsDetails: false });
        this.editor.open(this.halves[1], "name", 0);
      }
      this.showCaret();
    });
  }

  /** What Backspace does at the start of a name (-1), and Delete at its end (1). */
  join(direction: -1 | 1): void {
    if (!this.commit() || !this.caret) return;
    const { row, item } = this.caret;
    if (!item) return this.dropLine(direction);
    const other = this.otherHalf(row, direction) ?? this.neighbour(direction);
    if (row === DRAFT) return;
    if (!other) return direction < 0 && isBare(this.workspace, row) ? this.dropLine(-1) : undefined;
    const [first, second] = direction < 0 ? [other, row] : [row, other];
    const seam = this.workspace.item(first).text.length;
    const left = this.feedback.attempt(() => join(this.workspace, first, second));
    if (!left) return;
    this.editor.leave({ findsDetails: false });
    this.typeIn(left, "name", seam);
  }

  /** Takes a blank line away, and goes on in the one above (-1) or below (1). */
  dropLine(direction: -1 | 1): void {
    const [ahead, behind] = [this.neighbour(direction), this.neighbour(direction < 0 ? 1 : -1)];
    const id = this.editor.leave();
    if (id) this.feedback.attempt(() => remove(this.workspace, id));
    if (ahead) this.typeIn(ahead, "name", direction < 0 ? Infinity : 0);
    else if (behind) this.typeIn(behind, "name", direction < 0 ? 0 : Infinity);
    else this.navigation.enterPane();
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
    if (!this.editor.commit() || !this.caret) return false;
    const { row, item } = this.caret;
    const place = locateStep(this.outline, step, row);
    if (!place || (row === DRAFT && item)) return false;
    if (row === DRAFT) this.editor.moveDraft(place);
    else this.moving.step({ side: "pane", id: row }, step);
    this.showCaret();
    return true;
  }

  /** Takes the caret away and selects its task, and with `other` all the tasks up to that one. */
  selectTasks(other?: Id): void {
    const nearest = this.neighbour(-1) ?? this.neighbour(1);
    const left = this.editor.leave();
    const id = left && this.outline.indexOf(left) !== undefined ? left : (other ?? nearest);
    if (!id) return this.navigation.enterPane();
    this.selecting.revealRow({ side: "pane", id });
    if (!other) return;
    this.selecting.extendTo({ side: "pane", id: other });
    this.selecting.scrollTo({ side: "pane", id: other });
  }

  selectAllTasks(): void {
    this.selectTasks();
    this.selecting.selectAll("pane");
  }

  tickLine(): void {
    this.editor.commit();
    if (this.caret?.item) this.toggleDone([this.caret.item]);
  }

  toggleDone(ids: readonly Id[]): void {
    this.editor.commit();
    const done = ids.some((id) => !this.workspace.item(id).done);
    this.feedback.attempt(() => setDone(this.workspace, ids, done));
  }

  /** Adds a task for each line: at the caret, or else below `row`, or else at the end. */
  paste(text: string, row?: Id): void {
    if (!pasteReader) {
      const pasteOnceLoaded = (): Promise<void> =>
        loadPasteReader().then(() => this.paste(text, row));
      return void this.feedback.track("Pasting…", pasteOnceLoaded);
    }
    const { describeShortened, tasksFromLines } = pasteReader;
    const tasks = this.feedback.attempt(() => tasksFromLines(text)) ?? [];
    const hasCaret = this.caret !== undefined;
    if (tasks.length === 0 || !this.deleteSelection()) return;
    const { top } = this.workspace.undoStack;
    const id = this.feedback.attempt(() => {
      const place = hasCaret ? this.makeRoom() : this.below(row);
      const hasSplit = this.workspace.undoStack.top !== top;
      const last = add(this.workspace, tasks, place).at(-1);
      if (hasSplit) this.workspace.undoStack.joinLastTwo("pasting");
      return last;
    });
    if (!id) return;
    if (hasCaret && this.outline.indexOf(id) !== undefined) this.typeIn(id);
    else if (hasCaret) this.selectTasks();
    else this.selecting.revealRow({ side: "pane", id }, row !== undefined);
    this.feedback.announce(`Added ${plural(tasks.length, "task")}.`);
    const shortened = describeShortened(tasks);
    if (shortened) this.feedback.say(shortened);
  }

  /** Pastes the tasks that were cut or copied here, at the caret's row. */
  pasteTasks(): void {
    this.editor.commit();
    const place = this.outline.draft;
    const id = this.editor.leave();
    this.moving.paste("pane", place ?? id);
  }

  /** The place for tasks at the caret, which may take a split. */
  private makeRoom(): Place {
    if (this.outline.draft || !this.caret) return this.outline.draft ?? this.below(undefined);
    const { row, text } = this.caret;
    const [offset] = this.editor.selection;
    if (offset === 0) return placeBeside(this.workspace, row, 0);
    if (offset === text.length) return this.below(row);
    return placeBeside(this.workspace, split(this.workspace, row, offset), 0);
  }

  /** If what was typed cannot be written, the caret leaves, which asks what is to become of it. */
  private commit(): boolean {
    if (this.editor.commit()) return true;
    this.selectTasks();
    return false;
  }

  /** Commits, and deletes the selected part of the name. False if that cannot be done. */
  private deleteSelection(): boolean {
    if (!this.commit()) return false;
    const [[start, end], id] = [this.editor.selection, this.caret?.item];
    if (!id || start === end) return true;
    const { text } = this.workspace.item(id);
    this.feedback.attempt(() =>
      this.workspace.change("typing", (tx) =>
        writeText(this.workspace, tx, id, "name", text.slice(0, start) + text.slice(end)),
      ),
    );
    this.typeIn(id, "name", start);
    return this.workspace.item(id).text !== text;
  }

  private otherHalf(id: Id, direction: -1 | 1): Id | undefined {
    const [own, other] = (direction < 0 ? this.halves?.toReversed() : this.halves) ?? [];
    const row = own === id ? this.outline.rowOf(id) : undefined;
    const sibling = row && this.outline.childAt(row.parent, row.position + direction);
    return sibling === other ? sibling : undefined;
  }

  private showCaret(): void {
    const id = this.caret?.row;
    if (id && id !== this.outline.root) this.selecting.scrollTo({ side: "pane", id }, false);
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
