import type { Id } from "../../workspace/item.js";
import type { SliceStore } from "../slice.js";
import { toggle } from "./outline.js";
import type { Rows } from "./rows.js";
import { type RowRef, type Side, SIDES } from "./side.js";

/** Of a selection up to this size, each row is looked up. A larger one is read off all the rows. */
const FEW = 200;

export interface Selection {
  readonly ids: ReadonlySet<Id>;
  /** The row that the keyboard is on. It need not be selected. */
  readonly cursor?: Id;
  /** Where a range starts. */
  readonly anchor?: Id;
}

export interface SelectionState {
  readonly selections: Readonly<Record<Side, Selection>>;
  /**
   * Rows that are to come into view, at most one on each side. The last may also take the focus. Each
   * is cleared once it has come. The open list stands for its field that adds a task.
   */
  readonly rowsToReveal: readonly (RowRef & { readonly takesFocus: boolean })[];
}

/** Which rows are selected on each side, and which are to be scrolled to and focused. */
export class Selecting {
  /** Where each cursor last showed, so that the next row can take over when its own has gone. */
  private readonly lastIndex = { explorer: 0, pane: 0 };

  constructor(
    private readonly store: SliceStore<SelectionState>,
    private readonly rows: Rows,
  ) {
    const none: Selection = { ids: new Set() };
    store.setState({ selections: { explorer: none, pane: none }, rowsToReveal: [] });
  }

  on(side: Side): Selection {
    return this.store.getState().selections[side];
  }

  select(side: Side, ids: readonly Id[]): void {
    this.set(side, { ids: new Set(ids), cursor: ids.at(0), anchor: ids.at(0) });
  }

  moveCursor({ side, id }: RowRef): void {
    if (this.on(side).cursor !== id) this.set(side, { ...this.on(side), cursor: id });
  }

  toggle({ side, id }: RowRef): void {
    this.set(side, { ids: toggle(this.on(side).ids, [id]), cursor: id, anchor: id });
  }

  extendTo({ side, id }: RowRef): void {
    const outline = this.rows.on(side);
    const { anchor = id } = this.on(side);
    const end = outline.indexOf(id) ?? 0;
    const start = outline.indexOf(anchor) ?? end;
    const [low, count] = [Math.min(start, end), Math.abs(end - start) + 1];
    const ids = Array.from({ length: count }, (_, at) => outline.rowAt(low + at)?.id ?? id);
    this.set(side, { ids: this.selectable(side, ids), cursor: id, anchor });
  }

  selectAll(side: Side): void {
    const ids = this.selectable(side, [...this.rows.on(side).ids()]);
    this.set(side, { ...this.on(side), ids });
  }

  /** What a command on a row is about: the selection, if the row is in it. They come in row order. */
  targetsOf({ side, id }: RowRef): Id[] {
    const outline = this.rows.on(side);
    const { ids } = this.on(side);
    if (!ids.has(id)) return [id];
    if (ids.size > FEW) return [...outline.ids()].filter((each) => ids.has(each));
    return [...ids]
      .map((each) => ({ id: each, index: outline.indexOf(each) ?? -1 }))
      .filter(({ index }) => index >= 0)
      .sort((a, b) => a.index - b.index)
      .map((row) => row.id);
  }

  /** Selects a row, brings it into view and gives it the keyboard's focus. */
  revealRow(row: RowRef, takesFocus = true): void {
    const shows = this.rows.unfoldTo(row.side, row.id);
    this.select(row.side, shows ? [row.id] : []);
    if (shows) this.requestReveal(row, takesFocus);
  }

  /** Like `revealRow`, for a row that shows already. It moves only the cursor. */
  scrollTo(row: RowRef, takesFocus = true): void {
    this.moveCursor(row);
    this.requestReveal(row, takesFocus);
  }

  requestReveal({ side, id }: RowRef, takesFocus: boolean): void {
    this.clearReveal(side);
    const others = this.store.getState().rowsToReveal.map((row) => ({ ...row, takesFocus: false }));
    this.store.setState({ rowsToReveal: [...others, { side, id, takesFocus }] });
  }

  clearReveal(side: Side): void {
    this.store.setState(({ rowsToReveal }) => ({
      rowsToReveal: rowsToReveal.filter((row) => row.side !== side),
    }));
  }

  /** Unfolds whatever has just come to hold a selected row, so that others' moves do not hide it. */
  keepInView(): void {
    for (const side of SIDES) {
      const { ids, cursor } = this.on(side);
      for (const id of [cursor ?? [], ids.size > FEW ? [] : [...ids]].flat())
        this.rows.unfoldTo(side, id);
    }
  }

  /** Deselects rows that no longer show. If the cursor's is one, it goes to `fallback` or the next. */
  prune(fallback?: RowRef): void {
    for (const side of SIDES) {
      const outline = this.rows.on(side);
      const shows = (id: Id | undefined): boolean =>
        id !== undefined && outline.indexOf(id) !== undefined;
      const { ids, cursor, anchor } = this.on(side);
      const kept = ids.size > FEW ? ids : new Set([...ids].filter(shows));
      if (!cursor || shows(cursor)) {
        if (kept.size < ids.size) this.set(side, { ids: kept, cursor, anchor });
        else this.noteIndex(side, cursor);
      } else {
        const next = outline.rowAt(Math.min(this.lastIndex[side], outline.length - 1))?.id;
        this.set(side, { ids: kept, cursor: fallback?.side === side ? fallback.id : next });
      }
    }
  }

  private selectable(side: Side, ids: readonly Id[]): Set<Id> {
    const { selectable } = this.rows.on(side).rules;
    return new Set(selectable ? ids.filter((id) => selectable.has(id)) : ids);
  }

  private set(side: Side, selection: Selection): void {
    this.noteIndex(side, selection.cursor);
    this.store.setState(({ selections }) => ({
      selections: { ...selections, [side]: selection },
    }));
  }

  private noteIndex(side: Side, cursor: Id | undefined): void {
    const index = cursor && this.rows.on(side).indexOf(cursor);
    this.lastIndex[side] = index ?? this.lastIndex[side];
  }
}
