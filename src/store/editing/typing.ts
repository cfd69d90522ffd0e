import type { App } from "../app.js";
import { explain } from "../shell/feedback.js";
import { bothTexts, type Field } from "./fields.js";
import { canEdit, type Side } from "../state.js";

/** A text that is being typed. */
export interface Entry {
  readonly field: Field;
  /** Where its row is. Once the row has gone, it is typed in a dialog. */
  readonly side: Side;
  readonly original: string;
  readonly text: string;
}

/** Typing over a name, a key or a value, without silently replacing someone else's. */
export class Typing {
  /** Where the caret was, for when the field has to be drawn afresh in mid-word. */
  caret: readonly [start: number, end: number] = [0, 0];
  /** What was wrong with the last text. It is withdrawn at the next try. */
  private complaint: string | undefined;

  constructor(private readonly app: Pick<App, "store" | "feedback" | "navigation" | "editor">) {}

  start(side: Side, field: Field): void {
    const { store, navigation } = this.app;
    if (!canEdit(store.getState())) return;
    this.finish();
    navigation.revealRow({ side, id: field.row() }, false);
    const text = field.read();
    const { selected = text.length } = field;
    this.caret = [0, selected];
    store.setState({ entry: { field, side, original: text, text } });
  }

  type(text: string): void {
    this.app.store.setState(({ entry }) => ({ entry: entry && { ...entry, text } }));
  }

  placeCaret(start: number, end: number): void {
    this.caret = [start, end];
  }

  /**
   * Ends all typing, and saves the text. False if it was refused, or if the user now has to choose between it and someone
   * else's. With `keepsOpen`, a text that is refused stays there to be mended.
   */
  finish(keepsOpen = false): boolean {
    const { store, feedback, editor } = this.app;
    editor.leave();
    const { entry } = store.getState();
    if (!entry) return true;
    const { field, original, text: mine } = entry;
    const theirs = field.read();
    this.cancel();
    if (mine !== original && mine !== theirs && theirs !== original) {
      const keep = (text: string): void => feedback.attempt(() => field.write(text));
      const both = bothTexts(theirs, mine, " ");
      store.setState({ question: { type: "clash", mine, theirs, both, keep } });
      return false;
    }
    try {
      if (mine !== original && mine !== theirs) field.write(mine);
      return true;
    } catch (error) {
      feedback.complain((this.complaint = explain(error)));
      if (keepsOpen) store.setState({ entry });
      return false;
    }
  }

  cancel(): void {
    this.app.store.setState(({ toasts }) => ({
      entry: undefined,
      toasts: toasts.filter(({ text }) => text !== this.complaint),
    }));
  }
}
