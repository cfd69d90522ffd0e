import type { OpSet, Row } from "../log/opset.js";
import { NOW, type Placements } from "../merge/placements.js";
import { Action, Target } from "../op-table.js";
import { type Column, NONE } from "../table.js";
import { ListPositions, type Position } from "./list-positions.js";
import { type KeySlot, MapKeys } from "./map-keys.js";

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

  /**
   * By placement: its KeySlot or its Position, as its target says. It gets one when it first needs
   * one, so most of the placements that a batch both makes and supersedes never do.
   */
  private readonly slot: Column;
  /** Scratch space for `createPosition`. */
  private readonly unplaced: Row[] = [];

  constructor(
    private readonly ops: OpSet,
    private readonly placements: Placements,
  ) {
    // No object is both a map and a list, so the two share the cell that leads to its slots.
    const contents = ops.column();
    this.maps = new MapKeys(ops, contents as Column<KeySlot>);
    this.lists = new ListPositions(ops, contents as Column<Position>);
    this.shown = ops.column();
    this.rival = ops.column();
    this.slot = ops.column();
  }

  /** Shows what validity has made of the elements that it touched. */
  update(): void {
    const { placements } = this;
    const { touched } = placements;
    for (let element = touched.take(); element !== NONE; element = touched.take()) {
      const current = placements.current.get(element);
      const visible = placements.isRemoved(current, NOW) ? NONE : current;
      const shown = this.shown.get(element);
      if (visible === shown) continue;
      if (shown !== NONE) this.hide(element, shown);
      this.shown.set(element, visible);
      if (visible !== NONE) this.show(element, visible);
    }
  }

  /** Forgets the newest operation, once validity has taken it back. */
  retract(op: Row): void {
    this.update();
    if (this.ops.target(op) === Target.Key) this.maps.retract(op);
    else if (this.ops.target(op) === Target.Insert) this.lists.remove(this.positionOf(op));
  }

  /** The position that a placement in a list has. */
  positionOf(placement: Row): Position {
    const { ops } = this;
    const creator =
      ops.target(placement) === Target.Insert ? placement : ops.position.get(placement);
    if (this.slot.get(creator) === NONE) this.createPosition(creator);
    return this.slot.get(creator) as Position;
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

  /** The winner of the slot that `placement` is in. May be NONE if `placement` was never shown. */
  winnerBeside(placement: Row): Row {
    return this.ops.target(placement) === Target.Key
      ? this.maps.winner.get(this.slot.get(placement))
      : this.lists.winner.get(this.positionOf(placement));
  }

  /** The winners of an object's slots: a list's in order, a map's by key. */
  children(object: Row): Row[] {
    if (this.ops.action(object) === Action.MakeList) return this.lists.winners(object);
    return this.maps.filled(object).map((slot) => this.maps.winner.get(slot));
  }

  /** R5: a position's order among the others rests on its chain of anchors, and on no other. */
  private createPosition(creator: Row): void {
    const { ops, slot, unplaced } = this;
    let anchor = creator;
    for (; anchor !== NONE && slot.get(anchor) === NONE; anchor = ops.position.get(anchor)) {
      unplaced.push(anchor);
    }
    let position = slot.get(anchor) as Position;
    for (let op = unplaced.pop(); op !== undefined; op = unplaced.pop()) {
      slot.set(op, (position = this.lists.insert(op, position)));
    }
  }

  private show(element: Row, placement: Row): void {
    if (this.ops.target(placement) === Target.Key)
      this.slot.set(placement, this.maps.open(placement));
    let above: Row = NONE;
    let next = this.winnerBeside(placement);
    while (next !== NONE && this.ops.compare(this.shown.get(next), placement) > 0) {
      next = this.rival.get((above = next));
    }
    // Conflicts are rare, and memory that is never written costs nothing.
    if (this.rival.get(element) !== next) this.rival.set(element, next);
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
