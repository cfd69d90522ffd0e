import type { Place } from "../../workspace/commands.js";
import type { Id } from "../../workspace/item.js";
import { DRAFT, type Outline } from "../tree/outline.js";

/**
 * Keeps a row on screen for the caret. That is its task's own row while the task shows. Otherwise it
 * is the draft row: for a task that has no text yet, or one that was deleted, hidden or moved away.
 */
export class CaretRow {
  private parent: Id;
  private above: Id | undefined;
  private below: Id | undefined;

  constructor(private readonly outline: Outline) {
    this.parent = outline.root;
  }

  /** Where the row was last seen, as near as others' edits allow. */
  get place(): Place {
    const { outline, parent, above, below } = this;
    if (parent !== outline.root && outline.indexOf(parent) === undefined)
      return { parent: outline.root };
    const siblings = outline.childrenOf(parent).filter((id) => id !== DRAFT);
    if (below && siblings.includes(below)) return { parent, before: below };
    if (!above) return { parent, before: below && siblings.at(0) };
    return {
      parent,
      before: siblings.includes(above) ? siblings[siblings.indexOf(above) + 1] : undefined,
    };
  }

  /** Puts the draft row somewhere. */
  moveTo(place: Place): void {
    const { outline } = this;
    if (outline.draft?.parent !== place.parent || outline.draft.before !== place.before)
      outline.draft = place;
    outline.reveal(DRAFT);
    this.note(DRAFT);
  }

  /** To be called with every change to the document. Returns the ID of the row. */
  follow(task: Id | undefined): Id {
    const { outline } = this;
    if (task) outline.reveal(task);
    if (task && (task === outline.root || outline.indexOf(task) !== undefined)) {
      this.release();
      this.note(task);
      return task;
    }
    this.moveTo(this.place);
    return DRAFT;
  }

  release(): void {
    if (this.outline.draft) this.outline.draft = undefined;
  }

  private note(id: Id): void {
    const row = this.outline.rowOf(id);
    if (!row) return;
    this.parent = row.parent;
    this.above = this.outline.childAt(row.parent, row.position - 1);
    this.below = this.outline.childAt(row.parent, row.position + 1);
  }
}
