import type { OpSet, Row } from "../log/opset.js";
import { NOW, type Placements } from "../merge/placements.js";
import { Action, Target } from "../op-table.js";
import { type Column, NONE } from "../table.js";
import { ListPositions, type Position } from "./list-positions.js";
import { MapKeys } from "./map-keys.js";

/**
 * What each slot shows (R11). It follows the placements once a replay has settled, so an element
 * that a batch moves a thousand times is shifted here once.
 */
export class View {
  readonly maps: MapKeys;
  readonly lists: ListPositions;
  /** By element: its visible placement, or NONE while it is trashed. */
  readonly shown: Column<Row>;
  /** By element: the next visible element in its slot, greatest placement first. */
  readonly rival: Column<Row>;
  /** When set, gathers the objects whose slots change, with repeats. */
  changed: Row[] | undefined = undefined;

  /** By placement: its KeySlot or its Position, as its target says. */
  private readonly slot: Column;

  constructor(
    private readonly ops: OpSet,
    private readonly placements: Placements,
  ) {
    this.maps = new MapKeys(ops);
    this.lists = new ListPositions(ops);
    this.shown = ops.column();
    this.rival = ops.column();
    this.slot = ops.column();
  }

  /** Gives slots to the operations from `first` on, and shows what validity made of them. */
  update(first: Row): void {
    const { ops } = this;
    for (let op = first; op <= ops.last; op++) {
      const target = ops.target(op);
      if (target === Target.Key) this.slot.set(op, this.maps.open(op));
      else if (target !== Target.None) {
        const position = this.positionOf(ops.position.get(op));
        this.slot.set(op, target === Target.Insert ? this.lists.insert(op, position) : position);
      }
    }
    this.settle();
  }

  /** Forgets the newest operation, once validity has taken it back. */
  retract(op: Row): void {
    this.settle();
    if (this.ops.target(op) === Target.Key) this.maps.retract(op);
    else if (this.ops.target(op) === Target.Insert) this.lists.retract();
  }

  /** The position that a placement in a list has. */
  positionOf(placement: Row): Position {
    return this.slot.get(placement) as Position;
  }

  /** The winner under a map's key, or NONE. */
  atKey(map: Row, key: string): Row {
    const index = this.ops.findKey(key);
    return index === undefined ? NONE : this.maps.winner.get(this.maps.find(map, index));
  }

  /** The winner at a list's index, or NONE. */
  atIndex(list: Row, index: number): Row {
    return this.lists.winner.get(this.lists.at(list, index));
  }

  /** The winner of the slot that `placement` is in. */
  winnerBeside(placement: Row): Row {
    const { winner } = this.ops.target(placement) === Target.Key ? this.maps : this.lists;
    return winner.get(this.slot.get(placement));
  }

  /** The winners of an object's slots: a list's in order, a map's by key. */
  children(object: Row): Row[] {
    if (this.ops.action(object) === Action.MakeList) return this.lists.winners(object);
    return this.maps.filled(object).map((slot) => this.maps.winner.get(slot));
  }

  private settle(): void {
    const { placements } = this;
    const { touched } = placements;
    for (let at = 0; at < touched.length; at++) {
      const element = touched[at];
      const current = placements.current.get(element);
      const visible = placements.isRemoved(current, NOW) ? NONE : current;
      const shown = this.shown.get(element);
      if (visible === shown) continue;
      if (shown !== NONE) this.hide(element, shown);
      this.shown.set(element, visible);
      if (visible !== NONE) this.show(element, visible);
    }
    // Popping keeps a small array's storage for the next edit; a large one's is let go.
    if (touched.length > 16) touched.length = 0;
    while (touched.length > 0) touched.pop();
  }

  private show(element: Row, placement: Row): void {
    let above: Row = NONE;
    let next = this.winnerBeside(placement);
    while (next !== NONE && this.ops.compare(this.shown.get(next), placement) > 0) {
      next = this.rival.get((above = next));
    }
    this.rival.set(element, next);
    this.relink(placement, above, element);
  }

  private hide(element: Row, placement: Row): void {
    let above: Row = NONE;
    for (let at = this.winnerBeside(placement); at !== element; at = this.rival.get(at)) above = at;
    this.relink(placement, above, this.rival.get(element));
  }

  /** Makes `element` follow `above` in the slot of `placement`, or lead it if `above` is NONE. */
  private relink(placement: Row, above: Row, element: Row): void {
    this.changed?.push(this.ops.object.get(placement));
    if (above !== NONE) this.rival.set(above, element);
    else if (this.ops.target(placement) !== Target.Key) {
      this.lists.setWinner(this.positionOf(placement), element);
    } else this.maps.winner.set(this.slot.get(placement), element);
  }
}
