import type { Editor } from "../editing/editor.js";
import type { KeptTextsState } from "../editing/kept-texts.js";
import type { Typing, TypingState } from "../editing/typing.js";
import { type DraftsState, textSafety } from "../files/drafts.js";
import type { AppSession } from "../session.js";
import type { ReadStore } from "../slice.js";
import type { Rows } from "../tree/rows.js";
import type { FeedbackState } from "./feedback.js";
import type { LastChanges } from "./last-changes.js";

/** Makes sure that no work is lost when the page closes, or goes on to another workspace. */
export class Closing {
  constructor(
    private readonly store: ReadStore<FeedbackState & KeptTextsState & TypingState & DraftsState>,
    private readonly session: AppSession,
    private readonly lastChanges: LastChanges,
    private readonly rows: Rows,
    private readonly editor: Editor,
    private readonly typing: Typing,
  ) {}

  /** Whether closing the page now would lose something. */
  get hasUnsafeWork(): boolean {
    const { safety, unsentFiles } = this.session.status;
    const state = this.store.getState();
    const { jobs, entry, kept } = state;
    const isTyping = entry?.text !== entry?.original || this.editor.hasUnwritten || !kept.areStored;
    const isKeeping = safety === "keeping" && (unsentFiles > 0 || !this.lastChanges.holdsAll);
    const hasUnsafeDraft = ["keeping", "unsafe"].includes(textSafety(state));
    return safety === "unsafe" || jobs.length > 0 || isTyping || isKeeping || hasUnsafeDraft;
  }

  /** For when the page is about to be hidden or closed: stores what was typed, and the folds, now. */
  flush(): void {
    this.editor.write();
    this.lastChanges.store();
    this.rows.save();
  }

  /** Closes the session, once it has nothing left to send or lose. Returns the function that cancels. */
  closeWhenSafe(onClosed: () => void): () => void {
    this.typing.finish();
    this.flush();
    const check = (): void => {
      const { status } = this.session;
      if (this.hasUnsafeWork || (status.safety !== "saved" && !status.refusal)) return;
      cancel();
      this.session.close();
      onClosed();
    };
    const [firstCheck, unsubscribe] = [setTimeout(check), this.store.subscribe(check)];
    const cancel = (): void => {
      clearTimeout(firstCheck);
      unsubscribe();
    };
    return cancel;
  }
}
