import type { KeyboardEvent } from "react";
import type { App } from "../../store/app.js";
import { canEdit } from "../../store/session.js";
import type { Outline } from "../../store/tree/outline.js";
import type { RowRef, Side } from "../../store/tree/side.js";
import { fold } from "../../workspace/views/matching.js";
import { chordOf, isInField } from "../common/keys.js";
import { commandFor } from "./gestures.js";

/** Letters that follow each other this quickly spell one name. */
const TYPE_AHEAD_MS = 700;

/** The keys of one tree, some of which depend on those that came before. */
export class TreeKeys {
  /**
   * Tab nests a task only once the user has done something in the list, and until they press
   * Escape. So tabbing through the page changes nothing, and there is always a way out.
   */
  private isEngaged = false;
  private typed = "";
  private typedAt = -Infinity;

  constructor(
    private readonly app: App,
    private readonly side: Side,
  ) {}

  engage(isEngaged: boolean): void {
    this.isEngaged = isEngaged;
  }

  /** To be called with every key, also those that a task's text takes. */
  noteKey(event: KeyboardEvent): void {
    if (event.key !== "Tab" && event.key !== "Shift") this.isEngaged = chordOf(event) !== "Escape";
  }

  press(event: KeyboardEvent): void {
    const { side } = this;
    const chord = chordOf(event);
    const id = this.app.store.getState().selections[side].cursor;
    if (!id || isInField(event.target)) return;
    const row = { side, id };
    const command =
      this.nesting(row, chord) ??
      this.typeAhead(row, event) ??
      commandFor(this.app, row, chord, event.currentTarget);
    if (!command) return;
    event.preventDefault();
    command();
  }

  private nesting(row: RowRef, chord: string): (() => void) | undefined {
    const state = this.app.store.getState();
    const nests =
      this.isEngaged && row.side === "pane" && state.outlines.pane.kindOf(row.id) === "task";
    if (!nests || !canEdit(state) || (chord !== "Tab" && chord !== "Shift+Tab")) return undefined;
    return () => this.app.moving.step(row, chord === "Tab" ? "in" : "out");
  }

  private typeAhead(
    row: RowRef,
    { key, ctrlKey, metaKey, altKey, timeStamp }: KeyboardEvent,
  ): (() => void) | undefined {
    if (timeStamp - this.typedAt > TYPE_AHEAD_MS || (key.length > 1 && key !== "Shift"))
      this.typed = "";
    // These have meanings of their own, except in the middle of a name.
    const isCommand = "?/* ".includes(key) && this.typed === "";
    if (key.length > 1 || ctrlKey || metaKey || altKey || isCommand) return undefined;
    const outline = this.app.store.getState().outlines[row.side];
    const next = findByStart(outline, outline.indexOf(row.id) ?? 0, this.typed + fold(key));
    // A space that matches no name acts on the current row.
    if (key === " " && next === undefined) return undefined;
    return () => {
      this.typed += fold(key);
      this.typedAt = timeStamp;
      const id = outline.rowAt(next ?? -1)?.id;
      if (id) this.app.selecting.revealRow({ side: row.side, id });
    };
  }
}

/** The next row whose name starts so, going round. One letter typed over and over steps through its rows. */
function findByStart(outline: Outline, from: number, typed: string): number | undefined {
  const isOneLetter = new Set(typed).size === 1;
  const tries = [
    ...(typed.length > 1 ? [{ start: typed, skip: 0 }] : []),
    ...(isOneLetter ? [{ start: typed[0], skip: 1 }] : []),
  ];
  for (const { start, skip } of tries) {
    for (let step = skip; step < outline.length + skip; step++) {
      const index = (from + step) % outline.length;
      const id = outline.rowAt(index)?.id;
      if (id && fold(outline.hierarchy.nameOf(id)).startsWith(start)) return index;
    }
  }
  return undefined;
}
