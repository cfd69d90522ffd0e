import type { Place } from "../../workspace/commands.js";
import type { Id } from "../../workspace/item.js";
import { DRAFT } from "../tree/outline.js";
import type { Rows } from "../tree/rows.js";

/**
 * Keeps a row on screen for the caret. That is its task's own row while the task shows. Otherwise it
 * is the draft row: for a task that has no text yet, or one that was deleted, hidden or moved away.
 */
export class CaretRow {
  /** The task's, or DRAFT. */
  id = DRAFT;
  /** The list, or the task, that is open in the pane. */
  readonly root: Id;
  private parent: Id;
  private above: Id | undefined;
  private below: Id | undefined;

  constructor(private readonly rows: Rows) {
    this.root = this.parent = rows.on("pane").root;
  }

  /** Where the row was last seen, as near as others' edits allow. */
  get place(): Place {
    const { root, parent, above, below } = this;
    const outline = this.rows.on("pane");
    if (parent !== root && outline.indexOf(parent) === undefined) return { parent: root };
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
    this.rows.setDraft(place);
    this.rows.unfoldTo("pane", DRAFT);
    this.become(DRAFT);
  }

  /** To be called with every change to the document. */
  follow(task: Id | undefined): void {
    const shows = task && (task === this.root || this.rows.unfoldTo("pane", task));
    if (!shows) return this.moveTo(this.place);
    this.rows.setDraft(undefined);
    this.become(task);
  }

  private become(id: Id): void {
    const outline = this.rows.on("pane");
    const row = outline.rowOf((this.id = id));
    if (!row) return;
    this.parent = row.parent;
    this.above = outline.childAt(row.parent, row.position - 1);
    this.below = outline.childAt(row.parent, row.position + 1);
  }
}
