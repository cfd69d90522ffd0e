import { CommandError } from "../../workspace/command-error.js";
import type { Id } from "../../workspace/item.js";
import { insertLine } from "../../workspace/text/lines.js";
import type { TextBuffer } from "../../workspace/text/text-buffer.js";
import { restore } from "../../workspace/trash.js";
import type { Workspace } from "../../workspace/workspace.js";
import { explain, type Feedback } from "../shell/feedback.js";
import { DRAFT } from "../tree/outline.js";
import type { CaretRow } from "./caret-row.js";
import type { KeptTexts } from "./kept-texts.js";

const CLASH = "Someone has changed the same words. You can choose when you leave this text.";

/** Writes the keystrokes in one text to the document, or keeps them on the device if that is refused. */
export class TextWriter {
  /** Its name among the kept texts, while it cannot be written. */
  keptAs: string | undefined;
  /** The undo step of the burst that is being typed. */
  private burst: object | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly feedback: Feedback,
    private readonly keptTexts: KeptTexts,
    private readonly buffer: TextBuffer,
    private readonly row: CaretRow,
  ) {}

  write(): void {
    const { workspace, buffer } = this;
    try {
      if (buffer.hasClash) throw new CommandError(CLASH);
      if (buffer.id) this.restoreIfDeleted(buffer.id);
      const joins = this.burst !== undefined && this.burst === workspace.undoStack.top;
      buffer.write("typing", joins, (tx, name) => insertLine(workspace, tx, name, this.row.place));
      this.burst = workspace.undoStack.top;
      if (this.keptAs) this.keptTexts.forget(this.keptAs);
      this.keptAs = undefined;
    } catch (error) {
      const reason = explain(error);
      if (!this.keptAs) this.feedback.showError(`${reason} Your text is kept on this device.`);
      this.keep();
    }
  }

  /** Makes the next write a new step to undo. */
  endBurst(): void {
    this.burst = undefined;
  }

  keep(): void {
    const { id, key, text } = this.buffer;
    const kept = { item: id ?? this.row.root, key: id ? key : "subtask", text } as const;
    this.keptAs = this.keptTexts.keep(kept, this.keptAs);
  }

  /** Typing in a task that someone has deleted restores it. */
  private restoreIfDeleted(id: Id): void {
    const { workspace } = this;
    if (workspace.item(id).isErased) throw new CommandError("Someone deleted this for good.");
    if (this.row.id !== DRAFT || workspace.isInTree(id)) return;
    restore(workspace, id, { canBeUndone: false });
    this.feedback.say(
      `${workspace.describe([id])} was deleted or joined while you typed in it, so it is back.`,
    );
  }
}
