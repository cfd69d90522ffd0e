import { shallow } from "zustand/vanilla/shallow";
import type { TextPosition } from "../../crdt/index.js";
import { CommandError, type Place } from "../../workspace/commands.js";
import type { Id } from "../../workspace/item.js";
import { difference } from "../../workspace/text/difference.js";
import { insertLine, takeDetails } from "../../workspace/text/lines.js";
import {
  carryOver,
  findJoined,
  findSecondHalf,
  type SecondHalf,
  taskBelow,
} from "../../workspace/text/follow-caret.js";
import { TextBuffer, type TextKey } from "../../workspace/text/text-buffer.js";
import { restore } from "../../workspace/trash.js";
import type { App } from "../app.js";
import { detailsTyped } from "./details-typed.js";
import { explain } from "../shell/feedback.js";
import { DRAFT } from "../tree/outline.js";
import { canEdit } from "../state.js";
import { CaretRow } from "./caret-row.js";
import { Pace } from "./pace.js";

/** The text that has the caret. */
export interface Caret {
  /** The same for as long as the caret stays in this text, even if its row gets another ID. */
  readonly visit: number;
  /** Undefined until a new task has been written. */
  readonly item: Id | undefined;
  /** The item, or DRAFT while that has no row. */
  readonly row: Id;
  readonly key: TextKey;
  readonly text: string;
  /** Whether keystrokes may be waiting to be written. */
  readonly isBusy: boolean;
}

export type Span = readonly [start: number, end: number];

/** What draws the caret's text. It is told of others' edits at once, so no key meets a stale text. */
export interface TextField {
  selection(): Span;
  show(text: string, selection: Span): void;
}

interface Visit {
  readonly number: number;
  readonly buffer: TextBuffer;
  readonly row: CaretRow;
  /** Where the selection is, until a field is attached. */
  selection: Span;
  field?: TextField;
  isComposing?: boolean;
  hasTyped?: boolean;
  /** Where the text ended as it was typed here, if others have since added to it. */
  ownEnd?: number;
  /** The next task, as of the others' edits that show. */
  below: Id | undefined;
  /** The undo step of the burst that is being typed. */
  burst?: object;
  /** Its key among the kept texts, while it cannot be written. */
  keptAs?: string;
}

type Parts = "store" | "workspace" | "feedback" | "selecting" | "people" | "keptTexts";

/** The caret in a list: which text it is in, and getting what is typed there into the document. */
export class Editor {
  private visit: Visit | undefined;
  private visits = 0;
  private isWriting = false;
  private readonly pace = new Pace(
    () => this.write(),
    () => this.publish(),
  );

  constructor(private readonly app: Pick<App, Parts>) {}

  get selection(): Span {
    return this.visit?.field?.selection() ?? this.visit?.selection ?? [0, 0];
  }

  /** Whether nothing follows the caret but what others have added while the user typed up to it. */
  get isAtEnd(): boolean {
    const [, end] = this.selection;
    return end === this.visit?.buffer.text.length || end === this.visit?.ownEnd;
  }

  get hasUnwritten(): boolean {
    return this.visit?.buffer.hasUnwritten ?? false;
  }

  /** Where the caret is, for others to draw. */
  get position(): TextPosition | undefined {
    return this.visit?.buffer.positionAt(this.selection[1]);
  }

  /** Where the caret's row is, if it is the draft row. */
  get draftPlace(): Place | undefined {
    return this.app.store.getState().outlines.pane.draft;
  }

  /** Where an offset in the document's string is in the caret's text. */
  shownOffset(offset: number): number {
    return this.visit?.buffer.shownOffset(offset) ?? offset;
  }

  /** Puts the caret in a task's name or note, or in the open list's note. By default, at its end. */
  open(id: Id, key: TextKey, start = Infinity, end = start): void {
    if (["task", "list"].includes(this.app.workspace.kindOf(id))) this.begin(id, key, [start, end]);
  }

  /** Starts a task. Nothing is written before its first character, so a blank line leaves no trace. */
  openDraft(place: Place): void {
    this.begin(undefined, "name", [0, 0], place);
  }

  moveDraft(place: Place): void {
    this.visit?.row.moveTo(place);
    this.redraw();
  }

  /** Returns the function that detaches it. */
  attach(field: TextField): () => void {
    const { visit } = this;
    if (!visit) return () => undefined;
    field.show(shown(visit.buffer.text), visit.selection);
    visit.field = field;
    return () => {
      visit.selection = field.selection();
      visit.field = undefined;
    };
  }

  /** Takes the field's text after the user has changed it, and the offset of its caret. */
  type(text: string, caret: number): void {
    const { visit, pace } = this;
    if (!visit) return;
    const edit = difference(shown(visit.buffer.text), text.replace(/\p{Cs}/gu, "\ufffd"), caret);
    if (edit.deleteCount === 0 && edit.text === "") return;
    const isSameBurst = pace.continues(edit.start, edit.start + edit.deleteCount);
    if (!isSameBurst && !visit.isComposing) this.endBurst();
    visit.ownEnd = visit.ownEnd === edit.start + edit.deleteCount ? caret : undefined;
    visit.buffer.edit(edit);
    visit.selection = [caret, caret];
    visit.hasTyped = true;
    pace.noteKey(edit.start + edit.text.length, this.app.workspace.splices);
    if (visit.keptAs) this.keep(visit);
    if (/[ \]]$/.test(edit.text) && !visit.isComposing) this.findDetails(visit, caret);
    this.publish();
  }

  /** Changing a field's text would end a composition, so others' edits show only after it. */
  setComposing(isComposing: boolean): void {
    const { visit } = this;
    if (!visit) return;
    if (isComposing && !this.pace.continues(...this.selection)) this.endBurst();
    visit.isComposing = isComposing;
    this.catchUp();
  }

  /** Writes what is waiting, so that a command can follow it. False if that cannot be done. */
  commit(): boolean {
    this.endBurst();
    // A command that comes in mid-composition ends it, and needs offsets in the document's text.
    this.setComposing(false);
    this.publish();
    return !this.hasUnwritten;
  }

  /** Writes what is waiting, and takes the caret away. Returns the item that it was in. */
  leave({ findsDetails = true } = {}): Id | undefined {
    const { visit } = this;
    if (!visit) return undefined;
    if (this.commit() && visit.hasTyped && findsDetails) this.findDetails(visit);
    this.abandon();
    return visit.buffer.id;
  }

  /** Takes the caret away without touching the document. What is unwritten is kept on the device. */
  abandon(): void {
    const { visit } = this;
    if (!visit) return;
    const { store, selecting, keptTexts } = this.app;
    if (visit.buffer.hasUnwritten) this.keep(visit);
    this.pace.stop();
    this.visit = undefined;
    visit.row.release();
    store.setState({ caret: undefined });
    selecting.prune();
    this.redraw();
    if (visit.keptAs) keptTexts.review(visit.keptAs);
  }

  /** Writes what is waiting. Returns whether there was any, and it could be written. */
  write(): boolean {
    const { visit } = this;
    if (!visit?.buffer.hasUnwritten) return false;
    const { workspace, feedback, keptTexts } = this.app;
    const { buffer, row } = visit;
    this.isWriting = true;
    try {
      if (buffer.hasClash) throw new CommandError(CLASH);
      if (buffer.id) this.bringBack(buffer.id);
      const joins = visit.burst !== undefined && visit.burst === workspace.undoStack.top;
      buffer.write("typing", joins, (tx, name) => insertLine(workspace, tx, name, row.place));
      visit.burst = workspace.undoStack.top;
      if (visit.keptAs) keptTexts.forget(visit.keptAs);
      visit.keptAs = undefined;
      this.pace.noteWrite();
    } catch (error) {
      const reason = explain(error);
      if (!visit.keptAs) feedback.complain(`${reason} Your text is kept on this device.`);
      this.keep(visit);
    } finally {
      this.isWriting = false;
    }
    this.followRow(visit);
    return !buffer.hasUnwritten;
  }

  /** To be called with every change to the document, and the items that others edited in it. */
  follow(editedByOthers: Iterable<Id>): void {
    const { visit } = this;
    if (!visit || this.isWriting) return;
    visit.buffer.follow();
    // Following a split makes changes, which must wait until everyone has heard of this one.
    if (this.secondHalf(visit)) queueMicrotask(() => this.catchUp());
    else this.catchUp();
    const { store, workspace } = this.app;
    const canLeave = !visit.isComposing && store.getState().caret?.row !== DRAFT;
    const joined = canLeave && findJoined(workspace, visit.buffer, editedByOthers);
    if (joined) this.goOn(joined.task, joined.to);
    else this.followRow(visit);
  }

  /** Lets others' edits show in the caret's text. */
  private catchUp(): void {
    const { visit } = this;
    if (!visit || visit.isComposing) return;
    const { buffer } = visit;
    const half = this.secondHalf(visit);
    visit.below = taskBelow(this.app.workspace, buffer.id);
    if (!buffer.isBehind || (half && this.goOnIn(half, visit))) return;
    const [start, end] = this.selection;
    const { isAtEnd } = this;
    visit.selection = buffer.catchUp(start, end);
    visit.ownEnd = isAtEnd && visit.hasTyped ? visit.selection[1] : undefined;
    this.pace.shift(visit.selection[1] - end);
    visit.field?.show(shown(buffer.text), visit.selection);
    this.publish();
  }

  /** The new task that has the caret's part of the text, if someone has just split it. */
  private secondHalf({ buffer, below }: Visit): SecondHalf | undefined {
    const half = buffer.isBehind ? findSecondHalf(this.app.workspace, buffer, below) : undefined;
    const [start, end] = this.selection;
    return half && start >= half.from && end > half.from ? half : undefined;
  }

  private goOnIn(half: SecondHalf, { buffer }: Visit): boolean {
    const { workspace, feedback } = this.app;
    this.isWriting = true;
    const task = feedback.attempt(() => carryOver(workspace, buffer, half));
    this.isWriting = false;
    if (!task) return false;
    buffer.catchUp(0, 0);
    this.goOn(task, half.to - half.from);
    return true;
  }

  /** Takes the selection to another task's name, in which its text is `shift` further on. */
  private goOn(task: Id, shift: number): void {
    const [start, end] = this.selection;
    this.leave({ findsDetails: false });
    this.open(task, "name", start + shift, end + shift);
  }

  private begin(id: Id | undefined, key: TextKey, [start, end]: Span, place?: Place): void {
    const { store, workspace } = this.app;
    if (!canEdit(store.getState())) return;
    this.leave();
    const buffer = new TextBuffer(workspace, id, key);
    const row = new CaretRow(store.getState().outlines.pane);
    if (place) row.moveTo(place);
    const { length } = buffer.text;
    const selection = [Math.min(start, length), Math.min(end, length)] as const;
    this.visit = { number: ++this.visits, buffer, row, selection, below: taskBelow(workspace, id) };
    this.followRow(this.visit);
  }

  private endBurst(): void {
    this.write();
    this.pace.stop();
    if (this.visit) this.visit.burst = undefined;
  }

  /** Typing in a task that someone has deleted is a wish to have it back. */
  private bringBack(id: Id): void {
    const { store, workspace, feedback } = this.app;
    if (workspace.item(id).isErased) throw new CommandError("Someone deleted this for good.");
    if (store.getState().caret?.row !== DRAFT || workspace.isInTree(id)) return;
    restore(workspace, id, { canBeUndone: false });
    feedback.say(
      `${workspace.describe([id])} was deleted or joined while you typed in it, so it is back.`,
    );
  }

  private findDetails(visit: Visit, caret?: number): void {
    const { workspace, feedback } = this.app;
    const { buffer } = visit;
    const details = buffer.key === "name" && detailsTyped(this.app, buffer.text, caret);
    if (!details || !this.commit()) return;
    const { id } = buffer;
    if (id) feedback.attempt(() => takeDetails(workspace, id, details));
  }

  private keep(visit: Visit): void {
    const { store, keptTexts } = this.app;
    const { id, key, text } = visit.buffer;
    const item = id ?? store.getState().outlines.pane.root;
    visit.keptAs = keptTexts.keep({ item, key: id ? key : "subtask", text }, visit.keptAs);
  }

  private followRow(visit: Visit): void {
    const { store, selecting } = this.app;
    const { caret, outlines } = store.getState();
    const row = visit.row.follow(visit.buffer.id);
    this.publish(row);
    if (caret?.row === row) return;
    selecting.select("pane", row === outlines.pane.root ? [] : [row]);
    this.redraw();
  }

  private publish(newRow?: Id): void {
    const { store, people } = this.app;
    const { caret } = store.getState();
    const row = newRow ?? caret?.row;
    if (!this.visit || !row) return;
    const { id: item, key, text } = this.visit.buffer;
    const { isBusy } = this.pace;
    const next = { visit: this.visit.number, item, row, key, text: shown(text), isBusy };
    if (!shallow(caret, next)) store.setState({ caret: next });
    people.shareSoon();
  }

  private redraw(): void {
    this.app.store.setState(({ revision }) => ({ revision: revision + 1 }));
  }
}

const CLASH = "Someone has changed the same words. You can choose when you leave this text.";

/** A text field would drop a carriage return, which would shift every offset after it. */
function shown(text: string): string {
  return text.replaceAll("\r", " ");
}
