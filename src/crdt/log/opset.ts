import { Action, OpTable } from "../op-table.js";
import { NONE } from "../table.js";
import { formatId, type Id, ROOT } from "../types.js";
import { type Actor, Actors, type Row } from "./actors.js";

export type { Row };

/** No operation creates the root (R1), so it takes the one row that no operation has. */
export const ROOT_ROW = NONE;

/** The paper's OpSet: every operation that this replica has applied. It says nothing of validity. */
export class OpSet extends OpTable<Row, Row> {
  readonly actors = new Actors();
  readonly counter = this.column();
  readonly actor = this.column();
  /** R3: the element that a placement places. */
  readonly element = this.column<Row>();

  private readonly keyIndexes = new Map<string, number>();
  /** The actor in the last ID that was parsed. Callers tend to name the same one again. */
  private recentActor: Actor | undefined;

  /** Gives the newest operation its ID. */
  stamp(actor: Actor, counter: number): void {
    const row = this.last;
    this.counter.set(row, counter);
    this.actor.set(row, actor.index);
    const isMove = this.action(row) === Action.Move;
    this.element.set(row, isMove ? this.element.get(this.from.get(row)) : row);
    actor.addOperation(counter, row);
  }

  /** Takes back the operations after `last`, which are all by `actor` and in no change yet. */
  discardAfter(last: Row, actor: Actor): void {
    for (let row = this.last; row > last; row--) {
      if (this.action(row) === Action.Put) this.values.pop();
    }
    actor.forgetRowsAfter(last);
    this.edges.truncate(this.edgesOf.last(last));
    this.truncate(last);
  }

  /** R1: by counter, then by actor. Negative when `a` comes first. */
  compare(a: Row, b: Row): number {
    const difference = this.counter.get(a) - this.counter.get(b);
    if (difference !== 0 || a === b) return difference;
    return this.actorOf(a).name < this.actorOf(b).name ? -1 : 1;
  }

  actorOf(row: Row): Actor {
    return this.actors.all[this.actor.get(row)];
  }

  /** The operation with this ID, or NONE. */
  find(actor: Actor, counter: number): Row {
    const row = actor.likelyRow(counter);
    const isThere =
      row <= this.last && this.counter.get(row) === counter && this.actor.get(row) === actor.index;
    return isThere ? row : NONE;
  }

  idOf(row: Row): Id {
    return row === ROOT_ROW ? ROOT : formatId(this.counter.get(row), this.actorOf(row).name);
  }

  /** The row that `id` names, or undefined if it names none, whatever a caller passed for it. */
  rowOf(id: unknown): Row | undefined {
    if (typeof id !== "string") return undefined;
    let counter = 0;
    let at = 0;
    for (; at < 10 && isDigit(id.charCodeAt(at)); at++) {
      counter = 10 * counter + id.charCodeAt(at) - 48;
    }
    if (id[at] !== "@" || id[0] === "0") return id === ROOT ? ROOT_ROW : undefined;

    let actor = this.recentActor;
    if (id.length - at - 1 !== actor?.name.length || !id.endsWith(actor.name)) {
      actor = this.recentActor = this.actors.find(id.slice(at + 1));
    }
    const row = actor ? this.find(actor, counter) : NONE;
    return row === NONE ? undefined : row;
  }

  /** The index of `key` in `keys`, if any operation has used it. */
  findKey(key: string): number | undefined {
    return this.keyIndexes.get(key);
  }

  internKey(key: string): number {
    let index = this.keyIndexes.get(key);
    if (index === undefined) this.keyIndexes.set(key, (index = this.keys.push(key) - 1));
    return index;
  }
}

function isDigit(code: number): boolean {
  return code >= 48 && code <= 57;
}
