import { copy, move, type Place } from "../../workspace/commands.js";
import type { Id } from "../../workspace/item.js";
import type { Workspace } from "../../workspace/workspace.js";
import type { EditorState } from "../editing/editor.js";
import type { TypingState } from "../editing/typing.js";
import type { Values } from "../editing/values.js";
import type { Feedback } from "../shell/feedback.js";
import type { SliceStore } from "../slice.js";
import {
  after,
  type DropEffect,
  type DropTarget,
  locatePaste,
  locateStep,
  type MovePayload,
  payloadOf,
  type Step,
} from "./drop-target.js";
import type { Rows, RowsState } from "./rows.js";
import type { SearchState } from "./searching.js";
import type { Selecting } from "./selecting.js";
import type { RowRef, Side } from "./side.js";

export interface Clipboard {
  readonly payload: MovePayload;
  readonly effect: DropEffect;
  /** What went to the system's clipboard with it. If that has other text by now, the text is pasted. */
  readonly text?: string;
}

export interface ClipboardState {
  readonly clipboard?: Clipboard;
}

/** Every way of moving and copying rows ends here, in one change, whatever the input was. */
export class Moving {
  constructor(
    private readonly store: SliceStore<
      ClipboardState,
      RowsState & EditorState & TypingState & SearchState
    >,
    private readonly workspace: Workspace,
    private readonly feedback: Feedback,
    private readonly rows: Rows,
    private readonly selecting: Selecting,
    private readonly values: Values,
  ) {}

  /** What is taken along with a row. */
  payloadAt(row: RowRef): MovePayload {
    const hierarchy = this.rows.on(row.side).hierarchy;
    return payloadOf(hierarchy, hierarchy.outermost(this.selecting.targetsOf(row)));
  }

  /** `side` is where the rows are selected afterwards. */
  moveTo(side: Side, payload: MovePayload, target: DropTarget, effect: DropEffect = "move"): void {
    const ids = [...payload.ids];
    if (target.type === "impossible") return this.feedback.say(target.reason);
    const onMoved = (moved: readonly Id[]): void =>
      this.showMoved(side, moved, target.place, effect);
    if (payload.kinds.includes("value")) return this.values.place(ids, target, effect, onMoved);
    this.feedback.attempt(() => {
      if (effect === "copy") onMoved(copy(this.workspace, ids, target.place));
      else if (move(this.workspace, ids, target.place)) onMoved(ids);
    });
  }

  step(row: RowRef, step: Step): void {
    const { outlines, order, search } = this.store.getState();
    const payload = this.payloadAt(row);
    const ids = [...payload.ids];
    const place = locateStep(outlines[row.side], step, ids[0], ids.at(-1));
    if (place) return this.moveTo(row.side, payload, { type: "into", place });
    const isSorted = order !== "manual" && !search && !["task", "value"].includes(payload.kinds[0]);
    if (isSorted && (step === "up" || step === "down")) {
      this.feedback.say(`Items are sorted by ${order}. To reorder them, choose manual order.`);
    }
  }

  duplicate(row: RowRef): void {
    const outline = this.rows.on(row.side);
    const payload = this.payloadAt(row);
    const last = outline.rowOf([...payload.ids][payload.ids.size - 1]);
    if (last) this.moveTo(row.side, payload, { type: "into", place: after(outline, last) }, "copy");
  }

  /** Cuts or copies. Nothing changes until the paste, so a cut is one move and keeps identity. */
  cutOrCopy(row: RowRef, effect: DropEffect, text?: string): void {
    const payload = this.payloadAt(row);
    this.store.setState({ clipboard: { payload, effect, text } });
    const what = this.rows.on(row.side).hierarchy.describe([...payload.ids]);
    this.feedback.announce(`${effect === "move" ? "Cut" : "Copied"} ${what}.`);
  }

  /** Whether text from the system's clipboard stands for the rows that were cut or copied here. */
  isOnClipboard(text: string): boolean {
    const held = this.store.getState().clipboard?.text;
    return held?.trim() === text.replaceAll("\r\n", "\n").trim();
  }

  /** At a row or a place, or without one at the end of what that side shows. */
  paste(side: Side, at?: Id | Place): void {
    const { clipboard, outlines } = this.store.getState();
    if (!clipboard) return;
    const target = locatePaste(outlines[side], clipboard.payload, at);
    if (clipboard.effect === "move" && target.type !== "impossible") this.clearClipboard();
    this.moveTo(side, clipboard.payload, target, clipboard.effect);
  }

  clearClipboard(): void {
    this.store.setState({ clipboard: undefined });
  }

  askWhere(row: RowRef): void {
    this.feedback.ask({ type: "move-to", side: row.side, payload: this.payloadAt(row) });
  }

  private showMoved(side: Side, ids: readonly Id[], { parent }: Place, effect: DropEffect): void {
    if (this.rows.unfoldTo(side, ids[0])) {
      const { entry, caret } = this.store.getState();
      this.selecting.revealRow({ side, id: ids[0] }, !entry && !caret);
      this.selecting.select(side, ids);
    }
    const hierarchy = this.rows.on(side).hierarchy;
    const what = ids.length === 1 ? hierarchy.nameOf(ids[0]) : hierarchy.describe(ids);
    const position = (hierarchy.positionOf(ids[0])?.index ?? 0) + 1;
    const verb = effect === "move" ? "Moved" : "Copied";
    this.feedback.announce(`${verb} ${what} to ${hierarchy.nameOf(parent)}, position ${position}.`);
  }
}
