import type { Id } from "../../workspace/item.js";
import { difference } from "../../workspace/text/difference.js";
import { findSecondHalf, type SecondHalf, taskBelow } from "../../workspace/text/follow-caret.js";
import type { TextBuffer } from "../../workspace/text/text-buffer.js";
import type { Workspace } from "../../workspace/workspace.js";

export type Span = readonly [start: number, end: number];
type Edit = ReturnType<typeof difference>;

/** What draws the caret's text. It is told of others' edits at once, so no key meets a stale text. */
export interface TextField {
  selection(): Span;
  show(text: string, selection: Span): void;
}

/** Keeps a text field and a `TextBuffer` in step: the text, and the selection in it. */
export class CaretText {
  isComposing = false;
  hasTyped = false;
  private field: TextField | undefined;
  /** Where the selection is, while no field is attached. */
  private span: Span;
  /** Where the text ended as it was typed here, if others have since added to it. */
  private ownEnd: number | undefined;
  /** The next task, as of the others' edits that show. */
  private below: Id | undefined;

  constructor(
    private readonly workspace: Workspace,
    readonly buffer: TextBuffer,
    [start, end]: Span,
  ) {
    this.span = [Math.min(start, buffer.text.length), Math.min(end, buffer.text.length)];
    this.noteTaskBelow();
  }

  /** A text field would drop a carriage return, which would shift every offset after it. */
  get shown(): string {
    return this.buffer.text.replaceAll("\r", " ");
  }

  get selection(): Span {
    return this.field?.selection() ?? this.span;
  }

  /** Whether nothing follows the caret but what others have added while the user typed up to it. */
  get isAtEnd(): boolean {
    return [this.buffer.text.length, this.ownEnd].includes(this.selection[1]);
  }

  /** The new task that has the caret's part of the text, if someone has just split it. */
  get secondHalf(): SecondHalf | undefined {
    const half = this.buffer.isBehind && findSecondHalf(this.workspace, this.buffer, this.below);
    const [start, end] = this.selection;
    return half && start >= half.from && end > half.from ? half : undefined;
  }

  /** Returns the function that detaches it. */
  attach(field: TextField): () => void {
    field.show(this.shown, this.span);
    this.field = field;
    return () => {
      this.span = field.selection();
      this.field = undefined;
    };
  }

  /** What the user did to make the field hold `text`, if anything. */
  editTo(text: string, caret: number): Edit | undefined {
    const edit = difference(this.shown, text.replace(/\p{Cs}/gu, "\ufffd"), caret);
    return edit.deleteCount > 0 || edit.text !== "" ? edit : undefined;
  }

  apply(edit: Edit, caret: number): void {
    this.ownEnd = this.ownEnd === edit.start + edit.deleteCount ? caret : undefined;
    this.buffer.edit(edit);
    this.span = [caret, caret];
    this.hasTyped = true;
  }

  noteTaskBelow(): void {
    this.below = taskBelow(this.workspace, this.buffer.id);
  }

  /** Shows others' edits. Returns how far they have shifted the caret. */
  catchUp(): number {
    const { selection, isAtEnd } = this;
    this.span = this.buffer.catchUp(...selection);
    this.ownEnd = isAtEnd && this.hasTyped ? this.span[1] : undefined;
    this.field?.show(this.shown, this.span);
    return this.span[1] - selection[1];
  }
}
