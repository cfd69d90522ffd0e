import { joinTexts } from "../../workspace/text/write-text.js";
import { canEdit, type SessionState } from "../session.js";
import { explain, type Feedback } from "../shell/feedback.js";
import type { SliceStore } from "../slice.js";
import type { Selecting } from "../tree/selecting.js";
import type { Side } from "../tree/side.js";
import type { Editor } from "./editor.js";
import type { Field } from "./fields.js";

/** A text that is being typed. */
export interface Entry {
  readonly field: Field;
  /** Where its row is. Once the row has gone, it is typed in a dialog. */
  readonly side: Side;
  readonly original: string;
  readonly text: string;
}

export interface TypingState {
  /** An item's name, or a JSON key or value, that is being typed over. It outlives its row. */
  readonly entry?: Entry;
}

/** Typing over a name, a key or a value, without silently replacing someone else's. */
export class Typing {
  /** Where the caret was, for when the field has to be drawn afresh in mid-word. */
  caret: readonly [start: number, end: number] = [0, 0];
  /** What was wrong with the last text. It is withdrawn at the next try. */
  private lastError: string | undefined;

  constructor(
    private readonly store: SliceStore<TypingState, SessionState>,
    private readonly feedback: Feedback,
    private readonly selecting: Selecting,
    private readonly editor: Editor,
  ) {}

  start(side: Side, field: Field): void {
    if (!canEdit(this.store.getState())) return;
    this.finish();
    this.selecting.revealRow({ side, id: field.row() }, false);
    const text = field.read();
    const { selected = text.length } = field;
    this.caret = [0, selected];
    this.store.setState({ entry: { field, side, original: text, text } });
  }

  type(text: string): void {
    this.store.setState(({ entry }) => ({ entry: entry && { ...entry, text } }));
  }

  placeCaret(start: number, end: number): void {
    this.caret = [start, end];
  }

  /**
   * Ends all typing, and saves the text. False if it was refused, or if the user now has to choose
   * between it and someone else's. With `keepsOpen`, a refused text stays there to be mended.
   */
  finish(keepsOpen = false): boolean {
    this.editor.leave();
    const { entry } = this.store.getState();
    if (!entry) return true;
    const { field, original, text: mine } = entry;
    const theirs = field.read();
    this.cancel();
    if (mine !== original && mine !== theirs && theirs !== original) {
      const keep = (text: string): void => this.feedback.attempt(() => field.write(text));
      const both = joinTexts([theirs, mine], " ");
      this.feedback.ask({ type: "clash", mine, theirs, both, keep });
      return false;
    }
    try {
      if (mine !== original && mine !== theirs) field.write(mine);
      return true;
    } catch (error) {
      this.feedback.showError((this.lastError = explain(error)));
      if (keepsOpen) this.store.setState({ entry });
      return false;
    }
  }

  cancel(): void {
    this.store.setState({ entry: undefined });
    this.feedback.dismiss(({ text }) => text === this.lastError);
  }
}
