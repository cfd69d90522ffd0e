import { shallow } from "zustand/vanilla/shallow";
import type { TextPosition } from "../../crdt/index.js";
import type { Place } from "../../workspace/commands.js";
import type { Id } from "../../workspace/item.js";
import type { TypedDetails } from "../../workspace/tasks/typed-details.js";
import { carryOver, findJoined, type SecondHalf } from "../../workspace/text/follow-caret.js";
import { takeDetails } from "../../workspace/text/lines.js";
import { TextBuffer, type TextKey } from "../../workspace/text/text-buffer.js";
import type { Workspace } from "../../workspace/workspace.js";
import { canEdit, type SessionState } from "../session.js";
import type { Feedback } from "../shell/feedback.js";
import type { SliceStore } from "../slice.js";
import { DRAFT } from "../tree/outline.js";
import type { Rows } from "../tree/rows.js";
import type { Selecting } from "../tree/selecting.js";
import { CaretRow } from "./caret-row.js";
import { CaretText, type Span, type TextField } from "./caret-text.js";
import type { KeptTexts } from "./kept-texts.js";
import { TextWriter } from "./text-writer.js";
import { TypingPace } from "./typing-pace.js";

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

export interface EditorState {
  /** The name or note in the open list that has the caret. */
  readonly caret?: Caret;
}

/** Finds a due date or a person at the end of a task's name. */
export type FindDetails = (text: string, caret?: number) => TypedDetails | undefined;

/** One stay of the caret in one text. */
interface Visit {
  readonly number: number;
  readonly text: CaretText;
  readonly row: CaretRow;
  readonly writer: TextWriter;
}

/** The caret in a list: which text it is in, when that is written, and following others' edits. */
export class Editor {
  private visit: Visit | undefined;
  private visits = 0;
  private isWriting = false;
  private readonly pace = new TypingPace(
    () => this.write(),
    () => this.publish(),
  );

  constructor(
    private readonly store: SliceStore<EditorState, SessionState>,
    private readonly workspace: Workspace,
    private readonly feedback: Feedback,
    private readonly rows: Rows,
    private readonly selecting: Selecting,
    private readonly keptTexts: KeptTexts,
    private readonly findDetails: FindDetails,
  ) {}

  get selection(): Span {
    return this.visit?.text.selection ?? [0, 0];
  }

  get isAtEnd(): boolean {
    return this.visit?.text.isAtEnd ?? false;
  }

  get hasUnwritten(): boolean {
    return this.visit?.text.buffer.hasUnwritten ?? false;
  }

  /** Where the caret is, for others to draw. */
  get position(): TextPosition | undefined {
    return this.visit?.text.buffer.positionAt(this.selection[1]);
  }

  /** Where an offset in the document's string is in the caret's text. */
  shownOffset(offset: number): number {
    return this.visit?.text.buffer.shownOffset(offset) ?? offset;
  }

  /** Puts the caret in a task's name or note, or in the open list's note. By default, at its end. */
  open(id: Id, key: TextKey, start = Infinity, end = start): void {
    if (["task", "list"].includes(this.workspace.kindOf(id))) this.begin(id, key, [start, end]);
  }

  /** Starts a task. Nothing is written before its first character, so a blank line leaves no trace. */
  openDraft(place: Place): void {
    this.begin(undefined, "name", [0, 0], place);
  }

  moveDraft(place: Place): void {
    this.visit?.row.moveTo(place);
  }

  /** Returns the function that detaches it. */
  attach(field: TextField): (() => void) | undefined {
    return this.visit?.text.attach(field);
  }

  /** Takes the field's text after the user has changed it, and the offset of its caret. */
  type(value: string, caret: number): void {
    const { visit, pace } = this;
    const edit = visit?.text.editTo(value, caret);
    if (!visit || !edit) return;
    const { text, writer } = visit;
    const isSameBurst = pace.continues(edit.start, edit.start + edit.deleteCount);
    if (!isSameBurst && !text.isComposing) this.endBurst();
    text.apply(edit, caret);
    pace.noteKey(edit.start + edit.text.length, this.workspace.splices);
    if (writer.keptAs) writer.keep();
    if (/[ \]]$/.test(edit.text) && !text.isComposing) this.takeTypedDetails(text, caret);
    this.publish();
  }

  /** Changing a field's text would end a composition, so others' edits show only after it. */
  setComposing(isComposing: boolean): void {
    const { visit } = this;
    if (!visit) return;
    if (isComposing && !this.pace.continues(...this.selection)) this.endBurst();
    visit.text.isComposing = isComposing;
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
    const text = this.visit?.text;
    if (!text) return undefined;
    if (this.commit() && text.hasTyped && findsDetails) this.takeTypedDetails(text);
    this.abandon();
    return text.buffer.id;
  }

  /** Takes the caret away without touching the document. What is unwritten is kept on the device. */
  abandon(): void {
    const writer = this.visit?.writer;
    if (!writer) return;
    if (this.hasUnwritten) writer.keep();
    this.pace.stop();
    this.visit = undefined;
    this.rows.setDraft(undefined);
    this.store.setState({ caret: undefined });
    this.selecting.prune();
    if (writer.keptAs) this.keptTexts.review(writer.keptAs);
  }

  /** Takes a due date or a person from the end of a new task's name. */
  takeDetailsOf(id: Id): void {
    const details = this.findDetails(this.workspace.item(id).text);
    if (details) this.feedback.attempt(() => takeDetails(this.workspace, id, details));
  }

  /** Writes what is waiting. Returns whether there was any, and it could be written. */
  write(): boolean {
    const { visit } = this;
    if (!visit?.text.buffer.hasUnwritten) return false;
    this.whileWriting(() => visit.writer.write());
    if (!this.hasUnwritten) this.pace.noteWrite();
    this.followRow(visit);
    return !this.hasUnwritten;
  }

  /** To be called with every change to the document, and the items that others edited in it. */
  follow(editedByOthers: Iterable<Id>): void {
    const { visit } = this;
    if (!visit || this.isWriting) return;
    const { text, row } = visit;
    text.buffer.follow();
    // Following a split makes changes, which must wait until every subscriber has had this one.
    if (text.secondHalf) queueMicrotask(() => this.catchUp());
    else this.catchUp();
    const canLeave = !text.isComposing && row.id !== DRAFT;
    const joined = canLeave && findJoined(this.workspace, text.buffer, editedByOthers);
    if (joined) this.continueIn(joined.task, joined.to);
    else this.followRow(visit);
  }

  /** Lets others' edits show in the caret's text. */
  private catchUp(): void {
    const text = this.visit?.text;
    if (!text || text.isComposing) return;
    const half = text.secondHalf;
    text.noteTaskBelow();
    if (!text.buffer.isBehind || (half && this.followSplit(half, text.buffer))) return;
    this.pace.shift(text.catchUp());
    this.publish();
  }

  private followSplit(half: SecondHalf, buffer: TextBuffer): boolean {
    const task = this.whileWriting(() =>
      this.feedback.attempt(() => carryOver(this.workspace, buffer, half)),
    );
    if (!task) return false;
    buffer.catchUp(0, 0);
    this.continueIn(task, half.to - half.from);
    return true;
  }

  /** Takes the selection to another task's name, in which its text is `shift` further on. */
  private continueIn(task: Id, shift: number): void {
    const [start, end] = this.selection;
    this.leave({ findsDetails: false });
    this.open(task, "name", start + shift, end + shift);
  }

  private begin(id: Id | undefined, key: TextKey, selection: Span, place?: Place): void {
    if (!canEdit(this.store.getState())) return;
    this.leave();
    const buffer = new TextBuffer(this.workspace, id, key);
    const text = new CaretText(this.workspace, buffer, selection);
    const row = new CaretRow(this.rows);
    const writer = new TextWriter(this.workspace, this.feedback, this.keptTexts, buffer, row);
    if (place) row.moveTo(place);
    this.followRow((this.visit = { number: ++this.visits, text, row, writer }));
  }

  private endBurst(): void {
    this.write();
    this.pace.stop();
    this.visit?.writer.endBurst();
  }

  private takeTypedDetails({ buffer }: CaretText, caret?: number): void {
    const details = buffer.key === "name" && this.findDetails(buffer.text, caret);
    if (!details || !this.commit()) return;
    const { id } = buffer;
    if (id) this.feedback.attempt(() => takeDetails(this.workspace, id, details));
  }

  /** `follow` skips the changes that `write` makes. */
  private whileWriting<Result>(write: () => Result): Result {
    this.isWriting = true;
    try {
      return write();
    } finally {
      this.isWriting = false;
    }
  }

  private followRow({ text, row }: Visit): void {
    const before = this.store.getState().caret?.row;
    row.follow(text.buffer.id);
    this.publish();
    if (row.id !== before) this.selecting.select("pane", row.id === row.root ? [] : [row.id]);
  }

  private publish(): void {
    if (!this.visit) return;
    const { number: visit, text, row } = this.visit;
    const [{ id: item, key }, { isBusy }] = [text.buffer, this.pace];
    const caret = { visit, item, row: row.id, key, text: text.shown, isBusy };
    if (!shallow(caret, this.store.getState().caret)) this.store.setState({ caret });
  }
}
