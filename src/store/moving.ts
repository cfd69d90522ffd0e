import { copy, move, type Place } from "../workspace/commands.js";
import type { Hierarchy } from "../workspace/hierarchy.js";
import type { Id } from "../workspace/item.js";
import { fold, type Query } from "../workspace/matching.js";
import { search } from "../workspace/search.js";
import { ROOT } from "../workspace/workspace.js";
import type { App } from "./app.js";
import {
  after,
  type Cargo,
  cargoOf,
  type DropTarget,
  locateInside,
  locatePaste,
  locateStep,
  type Step,
} from "./rows/drop-target.js";
import { inSlices } from "./slices.js";
import type { RowRef, Side } from "./state.js";

const MAX_DESTINATIONS = 100;

export type Manner = "move" | "copy";

export interface Clipboard {
  readonly cargo: Cargo;
  readonly manner: Manner;
  /** What went to the system's clipboard with it. If that has other text by now, the text is pasted. */
  readonly text?: string;
}

type Parts = "store" | "workspace" | "feedback" | "navigation" | "selecting" | "editing" | "values";

/** Every way of moving and copying rows ends here, in one change, whatever the input was. */
export class Moving {
  constructor(private readonly app: Pick<App, Parts>) {}

  /** What is taken along with a row. */
  cargoAt(row: RowRef): Cargo {
    const hierarchy = this.hierarchyOn(row.side);
    return cargoOf(hierarchy, hierarchy.outermost(this.app.selecting.chosen(row)));
  }

  /** `side` is where the rows are selected afterwards. */
  deliver(side: Side, cargo: Cargo, target: DropTarget, manner: Manner = "move"): void {
    const { workspace, feedback, editing, values } = this.app;
    const ids = [...cargo.ids];
    if (target.type === "impossible") return feedback.say(target.reason);
    if (target.type === "trash") return editing.remove(side, cargo);
    const arrive = (arrived: readonly Id[]): void =>
      this.arrive(side, arrived, target.place, manner);
    if (cargo.sorts.includes("value")) return values.place(ids, target, manner, arrive);
    feedback.attempt(() => {
      if (manner === "copy") arrive(copy(workspace, ids, target.place));
      else if (move(workspace, ids, target.place)) arrive(ids);
    });
  }

  step(row: RowRef, step: Step): void {
    const { outlines, order, search } = this.app.store.getState();
    const cargo = this.cargoAt(row);
    const ids = [...cargo.ids];
    const place = locateStep(outlines[row.side], step, ids[0], ids.at(-1));
    if (place) return this.deliver(row.side, cargo, { type: "into", place });
    const isSorted = order !== "manual" && !search && !["task", "value"].includes(cargo.sorts[0]);
    if (isSorted && (step === "up" || step === "down")) {
      this.app.feedback.say(`Items are sorted by ${order}. To reorder them, choose manual order.`);
    }
  }

  duplicate(row: RowRef): void {
    const outline = this.app.store.getState().outlines[row.side];
    const cargo = this.cargoAt(row);
    const last = outline.rowOf([...cargo.ids][cargo.ids.size - 1]);
    if (last) this.deliver(row.side, cargo, { type: "into", place: after(outline, last) }, "copy");
  }

  /** Cuts or copies. Nothing changes until the paste, so a cut is one move and keeps identity. */
  pickUp(row: RowRef, manner: Manner, text?: string): void {
    const cargo = this.cargoAt(row);
    this.app.store.setState({ clipboard: { cargo, manner, text } });
    const what = this.hierarchyOn(row.side).describe([...cargo.ids]);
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
    const target = locatePaste(outlines[side], clipboard.cargo, at);
    if (clipboard.manner === "move" && target.type !== "impossible") this.clearClipboard();
    this.deliver(side, clipboard.cargo, target, clipboard.manner);
  }

  clearClipboard(): void {
    this.app.store.setState({ clipboard: undefined });
  }

  askWhere(row: RowRef): void {
    this.app.store.setState({
      question: { type: "move-to", side: row.side, cargo: this.cargoAt(row) },
    });
  }

  /** Where a cargo from this side can go: among the items, or among the open JSON item's values. */
  hierarchyOn(side: Side): Hierarchy {
    return this.app.store.getState().outlines[side].hierarchy;
  }

  /** The first places by that name that can take the cargo. Undefined if the search was given up. */
  async findDestinations(
    side: Side,
    cargo: Cargo,
    query: Query,
    signal: AbortSignal,
  ): Promise<Id[] | undefined> {
    const hierarchy = this.hierarchyOn(side);
    const top =
      hierarchy === this.app.workspace ? ROOT : this.app.store.getState().outlines[side].root;
    const isMatch = (id: Id): boolean =>
      !hierarchy.whyNotHold(id, cargo.sorts[0]) &&
      query.matches(hierarchy.nameOf(id)) &&
      locateInside(hierarchy, cargo, id).type === "into";
    const found = await inSlices(search(hierarchy, top, isMatch, MAX_DESTINATIONS), signal);
    const isExact = (id: Id): number =>
      Number(fold(hierarchy.nameOf(id)) === fold(query.text.trim()));
    return (
      found && [...[top].filter(isMatch), ...found.matches].sort((a, b) => isExact(b) - isExact(a))
    );
  }

  sendTo(side: Side, cargo: Cargo, parent: Id): void {
    this.deliver(side, cargo, locateInside(this.hierarchyOn(side), cargo, parent));
  }

  private arrive(side: Side, ids: readonly Id[], { parent }: Place, manner: Manner): void {
    const { store, navigation, selecting, feedback } = this.app;
    const outline = store.getState().outlines[side];
    outline.reveal(ids[0]);
    if (outline.indexOf(ids[0]) !== undefined) {
      const { entry, caret } = store.getState();
      navigation.summon({ side, id: ids[0] }, !entry && !caret);
      selecting.select(side, ids);
    }
    const { hierarchy } = outline;
    const what = ids.length === 1 ? hierarchy.nameOf(ids[0]) : hierarchy.describe(ids);
    const position = (hierarchy.positionOf(ids[0])?.index ?? 0) + 1;
    const verb = manner === "move" ? "Moved" : "Copied";
    feedback.announce(`${verb} ${what} to ${hierarchy.nameOf(parent)}, position ${position}.`);
  }
}
