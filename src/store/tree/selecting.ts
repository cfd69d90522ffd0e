import type { Id } from "../../workspace/item.js";
import { type Context, type RowRef, type Side, SIDES } from "../state.js";

/** Of a selection up to this size, each row is looked up. A larger one is read off all the rows. */
const FEW = 200;

export interface Selection {
  readonly ids: ReadonlySet<Id>;
  /** The row that the keyboard is on. It need not be selected. */
  readonly cursor?: Id;
  /** Where a range starts. */
  readonly anchor?: Id;
}

export const NOTHING: Selection = { ids: new Set() };

/** Which rows are selected on each side. */
export class Selecting {
  /** Where each cursor last showed, so that the next row can take over when its own has gone. */
  private readonly lastIndex = { explorer: 0, pane: 0 };

  constructor(private readonly context: Context) {}

  select(side: Side, ids: readonly Id[]): void {
    this.set(side, { ids: new Set(ids), cursor: ids.at(0), anchor: ids.at(0) });
  }

  point({ side, id }: RowRef): void {
    if (this.on(side).cursor !== id) this.set(side, { ...this.on(side), cursor: id });
  }

  toggle({ side, id }: RowRef): void {
    const ids = new Set(this.on(side).ids);
    if (!ids.delete(id)) ids.add(id);
    this.set(side, { ids, cursor: id, anchor: id });
  }

  extendTo({ side, id }: RowRef): void {
    const outline = this.context.store.getState().outlines[side];
    const { anchor = id } = this.on(side);
    const end = outline.indexOf(id) ?? 0;
    const start = outline.indexOf(anchor) ?? end;
    const [low, count] = [Math.min(start, end), Math.abs(end - start) + 1];
    const ids = Array.from({ length: count }, (_, at) => outline.rowAt(low + at)?.id ?? id);
    this.set(side, { ids: this.wanted(side, ids), cursor: id, anchor });
  }

  selectAll(side: Side): void {
    const ids = this.wanted(side, [...this.context.store.getState().outlines[side].ids()]);
    this.set(side, { ...this.on(side), ids });
  }

  /** What a command on a row is about: the selection, if the row is in it. They come in row order. */
  chosen({ side, id }: RowRef): Id[] {
    const outline = this.context.store.getState().outlines[side];
    const { ids } = this.on(side);
    if (!ids.has(id)) return [id];
    if (ids.size > FEW) return [...outline.ids()].filter((each) => ids.has(each));
    return [...ids]
      .map((each) => ({ id: each, index: outline.indexOf(each) ?? -1 }))
      .filter(({ index }) => index >= 0)
      .sort((a, b) => a.index - b.index)
      .map((row) => row.id);
  }

  /** Unfolds whatever has just come to hold a selected row, so that others' moves do not hide it. */
  keepInView(): void {
    for (const side of SIDES) {
      const outline = this.context.store.getState().outlines[side];
      const { ids, cursor } = this.on(side);
      for (const id of [cursor ?? [], ids.size > FEW ? [] : [...ids]].flat()) outline.reveal(id);
    }
  }

  /** Lets go of rows that no longer show. If the cursor's is one, it goes to `heir` or the next. */
  prune(heir?: RowRef): void {
    for (const side of SIDES) {
      const outline = this.context.store.getState().outlines[side];
      const shows = (id: Id | undefined): boolean =>
        id !== undefined && outline.indexOf(id) !== undefined;
      const { ids, cursor, anchor } = this.on(side);
      const kept = ids.size > FEW ? ids : new Set([...ids].filter(shows));
      if (!cursor || shows(cursor)) {
        if (kept.size < ids.size) this.set(side, { ids: kept, cursor, anchor });
        else this.noteIndex(side, cursor);
      } else {
        const next = outline.rowAt(Math.min(this.lastIndex[side], outline.length - 1))?.id;
        this.set(side, { ids: kept, cursor: heir?.side === side ? heir.id : next });
      }
    }
  }

  /** In a search, the rows above a match only say where it is. They hold much that does not show. */
  private wanted(side: Side, ids: readonly Id[]): Set<Id> {
    const found = side === "explorer" && this.context.store.getState().search?.found;
    const matches = found && new Set(found.matches);
    return new Set(matches ? ids.filter((id) => matches.has(id)) : ids);
  }

  private on(side: Side): Selection {
    return this.context.store.getState().selections[side];
  }

  private set(side: Side, selection: Selection): void {
    this.noteIndex(side, selection.cursor);
    this.context.store.setState(({ selections }) => ({
      selections: { ...selections, [side]: selection },
    }));
  }

  private noteIndex(side: Side, cursor: Id | undefined): void {
    const index = cursor && this.context.store.getState().outlines[side].indexOf(cursor);
    this.lastIndex[side] = index ?? this.lastIndex[side];
  }
}
