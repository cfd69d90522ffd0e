import type { OpSet, Row } from "../log/opset.js";
import { NOW, type Placements } from "../merge/placements.js";
import { Action, Target } from "../op-table.js";
import { field, NONE, type Records } from "../table.js";
import type { EditListener } from "../text/text.js";
import { ListPositions, type Position } from "./list-positions.js";
import { type KeySlot, MapKeys } from "./map-keys.js";
import { Texts } from "./texts.js";

const SHOWN = field<Row>(0);
const RIVAL = field<Row>(1);
// A placement has one or the other, as its target says. It gets it when it first needs it, so most of
// the placements that a batch both makes and supersedes never do.
const KEY_SLOT = field<KeySlot>(2);
const POSITION = field<Position>(2);
// An element is a map, a list or a scalar.
const FIRST_KEY_SLOT = field<KeySlot>(3);
const ROOT_POSITION = field<Position>(3);
const TEXT = field(3);

/** Something that is derived from the view, and kept between edits. */
export interface ViewCache {
  /** One of the object's slots or strings has changed. */
  invalidate(object: Row): void;
  /** The operation was rolled back, and its row will be used for another. */
  forget(row: Row): void;
}

/**
 * What each slot shows (R11). It follows the placements once a replay has settled, so an element
 * that a batch moves a thousand times is shifted here once.
 */
export class View {
  readonly maps: MapKeys;
  readonly lists: ListPositions;
  readonly texts: Texts;
  /** When set, gathers the objects whose slots or strings change, with repeats. */
  changed: Row[] | undefined = undefined;
  cache: ViewCache | undefined = undefined;

  private readonly rows: Records;
  /** Scratch space for `createPosition`. */
  private readonly unplaced: Row[] = [];

  constructor(
    private readonly ops: OpSet,
    private readonly placements: Placements,
  ) {
    this.rows = ops.rows.extend(4);
    this.maps = new MapKeys(ops, this.rows, FIRST_KEY_SLOT);
    this.lists = new ListPositions(ops, this.rows, ROOT_POSITION);
    this.texts = new Texts(ops, this.rows, TEXT);
  }

  /** An element's visible placement, or NONE while it is trashed. */
  shown(element: Row): Row {
    return this.rows.get(element, SHOWN);
  }

  /** The next visible element in its slot, greatest placement first. */
  nextConflict(element: Row): Row {
    return this.rows.get(element, RIVAL);
  }

  /** Makes room in one step for the slots that the operations from `first` on may need. */
  reserve(first: Row): void {
    let [keys, positions] = [0, 0];
    for (let op = first; op <= this.ops.last; op++) {
      // Most moves in a long history are superseded, and need none.
      if (!this.ops.isElement(op)) continue;
      if (this.ops.target(op) === Target.Key) keys++;
      else positions++;
    }
    this.maps.reserve(keys);
    this.lists.reserve(positions);
  }

  /** Updates the slots of the elements whose placement or visibility validity has changed. */
  update(): void {
    const { touched } = this.placements;
    for (let element = touched.take(); element !== NONE; element = touched.take()) {
      this.showAt(element, this.due(element));
    }
  }

  /** An element's placement according to validity, or NONE if it is trashed. */
  due(element: Row): Row {
    const current = this.placements.current(element);
    return this.placements.isRemoved(current, NOW) ? NONE : current;
  }

  showAt(element: Row, placement: Row): void {
    const shown = this.shown(element);
    if (placement === shown) return;
    if (shown !== NONE) this.hide(element, shown);
    this.rows.set(element, SHOWN, placement);
    if (placement !== NONE) this.show(element, placement);
  }

  /** Applies a splice. */
  splice(op: Row, listener?: EditListener): void {
    this.texts.apply(op, listener);
    this.changed?.push(this.holderOfString(op));
    this.cache?.invalidate(this.holderOfString(op));
  }

  /** The key that a placement names, or the index that its position has. */
  keyOf(placement: Row): string | number {
    if (this.ops.target(placement) === Target.Key) return this.ops.key(placement);
    return this.lists.indexOf(this.positionOf(placement));
  }

  /** Forgets the newest operation, once validity has taken it back. */
  retract(op: Row): void {
    this.update();
    this.cache?.forget(op);
    if (this.ops.action(op) === Action.Splice) {
      this.texts.forget(this.ops.object(op));
      this.cache?.invalidate(this.holderOfString(op));
    } else if (this.ops.action(op) === Action.Put) this.texts.forget(op);
    if (this.ops.target(op) === Target.Key) this.maps.retract(op);
    else if (this.ops.target(op) === Target.Insert) this.lists.remove(this.positionOf(op));
  }

  /** The position that a placement in a list has. */
  positionOf(placement: Row): Position {
    const { ops } = this;
    const creator = ops.target(placement) === Target.Insert ? placement : ops.position(placement);
    if (this.rows.get(creator, POSITION) === NONE) this.createPosition(creator);
    return this.rows.get(creator, POSITION);
  }

  /** The winner under a map's key, or NONE. */
  atKey(map: Row, key: string): Row {
    const index = this.ops.findKey(key);
    return index === undefined ? NONE : this.maps.winner(this.maps.find(map, index));
  }

  /** The winner at a list's index, or NONE. */
  atIndex(list: Row, index: number): Row {
    return this.lists.winner(this.lists.at(list, index));
  }

  /** The winner of the slot that `placement` is in. May be NONE if `placement` was never shown. */
  winnerBeside(placement: Row): Row {
    return this.ops.target(placement) === Target.Key
      ? this.maps.winner(this.rows.get(placement, KEY_SLOT))
      : this.lists.winner(this.positionOf(placement));
  }

  /** The winners of an object's slots: a list's in order, a map's by key. */
  children(object: Row): Row[] {
    if (this.ops.action(object) === Action.MakeList) return this.lists.winners(object);
    return this.maps.filled(object).map((slot) => this.maps.winner(slot));
  }

  /** The map or list that holds the string which `splice` edits. */
  private holderOfString(splice: Row): Row {
    return this.ops.object(this.placements.current(this.ops.object(splice)));
  }

  /** R5: a position's order among the others depends only on its chain of anchors. */
  private createPosition(creator: Row): void {
    const { ops, rows, unplaced } = this;
    let anchor = creator;
    for (; anchor !== NONE && rows.get(anchor, POSITION) === NONE; anchor = ops.position(anchor)) {
      unplaced.push(anchor);
    }
    let position = rows.get(anchor, POSITION);
    for (let op = unplaced.pop(); op !== undefined; op = unplaced.pop()) {
      rows.set(op, POSITION, (position = this.lists.insert(op, position)));
    }
  }

  private show(element: Row, placement: Row): void {
    if (this.ops.target(placement) === Target.Key)
      this.rows.set(placement, KEY_SLOT, this.maps.open(placement));
    let above: Row = NONE;
    let next = this.winnerBeside(placement);
    while (next !== NONE && this.ops.compare(this.shown(next), placement) > 0) {
      next = this.nextConflict((above = next));
    }
    this.rows.set(element, RIVAL, next);
    this.relink(placement, above, element);
  }

  private hide(element: Row, placement: Row): void {
    let above: Row = NONE;
    for (let at = this.winnerBeside(placement); at !== element; at = this.nextConflict(at))
      above = at;
    this.relink(placement, above, this.nextConflict(element));
  }

  /** Makes `element` follow `above` in the slot of `placement`, or lead it if `above` is NONE. */
  private relink(placement: Row, above: Row, element: Row): void {
    this.changed?.push(this.ops.object(placement));
    this.cache?.invalidate(this.ops.object(placement));
    if (above !== NONE) this.rows.set(above, RIVAL, element);
    else if (this.ops.target(placement) !== Target.Key) {
      this.lists.setWinner(this.positionOf(placement), element);
    } else this.maps.setWinner(this.rows.get(placement, KEY_SLOT), element);
  }
}
