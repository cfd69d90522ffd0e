import { copy, move, type Place } from "../../workspace/commands.js";
import type { Hierarchy } from "../../workspace/hierarchy.js";
import type { Id } from "../../workspace/item.js";
import { fold, type Query } from "../../workspace/views/matching.js";
import { search } from "../../workspace/views/search.js";
import { ROOT } from "../../workspace/workspace.js";
import type { App } from "../app.js";
import {
  after,
  type MovePayload,
  payloadOf,
  type DropTarget,
  locateInside,
  locatePaste,
  locateStep,
  type Step,
} from "./drop-target.js";
import { inSlices } from "../run-in-chunks.js";
import type { RowRef, Side } from "../state.js";

const MAX_DESTINATIONS = 100;

export type Manner = "move" | "copy";

export interface Clipboard {
  readonly payload: MovePayload;
  readonly manner: Manner;
  /** What went to the system's clipboard with it. If that has other text by now, the text is pasted. */
  readonly text?: string;
}

type Parts = "store" | "workspace" | "feedback" | "navigation" | "selecting" | "editing" | "values";

/** Every way of moving and copying rows ends here, in one change, whatever the input was. */
export class Moving {
  constructor(private readonly app: Pick<App, Parts>) {}

  /** What is taken along with a row. */
  payloadAt(row: RowRef): MovePayload {
    const hierarchy = this.hierarchyOn(row.side);
    return payloadOf(hierarchy, hierarchy.outermost(this.app.selecting.chosen(row)));
  }

  /** `side` is where the rows are selected afterwards. */
  deliver(side: Side, payload: MovePayload, target: DropTarget, manner: Manner = "move"): void {
    const { workspace, feedback, editing, values } = this.app;
    const ids = [...payload.ids];
    if (target.type === "impossible") return feedback.say(target.reason);
    if (target.type === "trash") return editing.remove(side, payload);
    const arrive = (arrived: readonly Id[]): void =>
      this.arrive(side, arrived, target.place, manner);
    if (payload.sorts.includes("value")) return values.place(ids, target, manner, arrive);
    feedback.attempt(() => {
      if (manner === "copy") arrive(copy(workspace, ids, target.place));
      else if (move(workspace, ids, target.place)) arrive(ids);
    });
  }

  step(row: RowRef, step: Step): void {
    const { outlines, order, search } = this.app.store.getState();
    const payload = this.payloadAt(row);
    const ids = [...payload.ids];
    const place = locateStep(outlines[row.side], step, ids[0], ids.at(-1));
    if (place) return this.deliver(row.side, payload, { type: "into", place });
    const isSorted = order !== "manual" && !search && !["task", "value"].includes(payload.sorts[0]);
    if (isSorted && (step === "up" || step === "down")) {
      this.app.feedback.say(`Items are sorted by ${order}. To reorder them, choose manual order.`);
    }
  }

  duplicate(row: RowRef): void {
    const outline = this.app.store.getState().outlines[row.side];
    const payload = this.payloadAt(row);
    const last = outline.rowOf([...payload.ids][payload.ids.size - 1]);
    if (last)
      this.deliver(row.side, payload, { type: "into", place: after(outline, last) }, "copy");
  }

  /** Cuts or copies. Nothing changes until the paste, so a cut is one move and keeps identity. */
  pickUp(row: RowRef, manner: Manner, text?: string): void {
    const payload = this.payloadAt(row);
    this.app.store.setState({ clipboard: { payload, manner, text } });
    const what = this.hierarchyOn(row.side).describe([...payload.ids]);
    this.app.feedback.announce(`${manner === "move" ? "Cut" : "Copied"} ${what}.`);
  }

  /** Whether text from the system's clipboard stands for the rows that were cut or copied here. */
  holds(text: string): boolean {
    const held = this.app.store.getState().clipboard?.text;
    return held?.trim() === text.replaceAll("\r\n", "\n").trim();
  }

  /** At a row or a place, or without one at the end of what that side shows. */
  paste(side: Side, at?: Id | Place): void {
    const { clipboard, outlines } = this.app.store.getState();
    if (!clipboard) return;
    const target = locatePaste(outlines[side], clipboard.payload, at);
    if (clipboard.manner === "move" && target.type !== "impossible") this.clearClipboard();
    this.deliver(side, clipboard.payload, target, clipboard.manner);
  }

  clearClipboard(): void {
    this.app.store.setState({ clipboard: undefined });
  }

  askWhere(row: RowRef): void {
    this.app.store.setState({
      question: { type: "move-to", side: row.side, payload: this.payloadAt(row) },
    });
  }

  /** Where a payload from this side can go: among the items, or among the open JSON item's values. */
  hierarchyOn(side: Side): Hierarchy {
    return this.app.store.getState().outlines[side].hierarchy;
  }

  /** The first places by that name that can take the payload. Undefined if the search was given up. */
  async findDestinations(
    side: Side,
    payload: MovePayload,
    query: Query,
    signal: AbortSignal,
  ): Promise<Id[] | undefined> {
    const hierarchy = this.hierarchyOn(side);
    const top =
      hierarchy === this.app.workspace ? ROOT : this.app.store.getState().outlines[side].root;
    const isMatch = (id: Id): boolean =>
      !hierarchy.whyNotHold(id, payload.sorts[0]) &&
      query.matches(hierarchy.nameOf(id)) &&
      locateInside(hierarchy, payload, id).type === "into";
    const found = await inSlices(search(hierarchy, top, isMatch, MAX_DESTINATIONS), signal);
    const isExact = (id: Id): number =>
      Number(fold(hierarchy.nameOf(id)) === fold(query.text.trim()));
    return (
      found && [...[top].filter(isMatch), ...found.matches].sort((a, b) => isExact(b) - isExact(a))
    );
  }

  sendTo(side: Side, payload: MovePayload, parent: Id): void {
    this.deliver(side, payload, locateInside(this.hierarchyOn(side), payload, parent));
  }

  private arrive(side: Side, ids: readonly Id[], { parent }: Place, manner: Manner): void {
    const { store, navigation, selecting, feedback } = this.app;
    const outline = store.getState().outlines[side];
    outline.reveal(ids[0]);
    if (outline.indexOf(ids[0]) !== undefined) {
      const { entry, caret } = store.getState();
      navigation.revealRow({ side, id: ids[0] }, !entry && !caret);
      selecting.select(side, ids);
    }
    const { hierarchy } = outline;
    const what = ids.length === 1 ? hierarchy.nameOf(ids[0]) : hierarchy.describe(ids);
    const position = (hierarchy.positionOf(ids[0])?.index ?? 0) + 1;
    const verb = manner === "move" ? "Moved" : "Copied";
    feedback.announce(`${verb} ${what} to ${hierarchy.nameOf(parent)}, position ${position}.`);
  }
}
