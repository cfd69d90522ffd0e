import { Action, OpCell, OpTable } from "../op-table.js";
import { NONE } from "../table.js";
import type { Run } from "../text/keystrokes.js";
import type { Id, Splice } from "../types.js";
import { type Actor, Actors, type Row } from "./actors.js";
import { Ids } from "./ids.js";
import { StringLog } from "./string-log.js";

export type { Row };

/** No operation creates the root (R1), so it takes the one row that no operation has. */
export const ROOT_ROW = NONE;

/** The paper's OpSet: every operation that this replica has applied. Validity is kept elsewhere. */
export class OpSet extends OpTable<Row, Row> {
  readonly actors = new Actors();

  private readonly keyIndexes = new Map<string, number>();
  private readonly ids = new Ids(this);
  private readonly strings = new Map<Row, StringLog>();

  counter(row: Row): number {
    return this.rows.cells[row * OpCell.Width + OpCell.Counter];
  }

  /** An index into `actors`. */
  actor(row: Row): number {
    return this.rows.cells[row * OpCell.Width + OpCell.Actor];
  }

  /** R3: the element that a placement places. */
  element(placement: Row): Row {
    return this.rows.cells[placement * OpCell.Width + OpCell.Element] as Row;
  }

  /** Gives the newest operation its ID. */
  stamp(actor: Actor, counter: number): void {
    const { cells, last: row } = this.rows;
    const at = row * OpCell.Width;
    cells[at + OpCell.Counter] = counter;
    cells[at + OpCell.Actor] = actor.index;
    cells[at + OpCell.Element] =
      this.action(row) === Action.Move ? this.element(this.from(row)) : row;
    actor.addOperation(counter, row);
  }

  /** Adds `actor`'s splice of the string that `log` is about. It must be stamped next. */
  addSplice(log: StringLog, splice: Splice, run: Run, actor: Actor): void {
    log.add(this.appendSplice(log.element, splice, run), actor, splice.text.length);
  }

  isString(element: Row): boolean {
    if (this.action(element) !== Action.Put) return false;
    return this.strings.has(element) || typeof this.value(element) === "string";
  }

  stringLog(element: Row): StringLog {
    let log = this.strings.get(element);
    if (!log) this.strings.set(element, (log = new StringLog(this, element)));
    return log;
  }

  /** In order of arrival. */
  splicesOf(element: Row): readonly Row[] {
    return this.strings.get(element)?.splices ?? [];
  }

  splicedStrings(): Row[] {
    return [...this.strings.keys()].filter((element) => this.splicesOf(element).length > 0);
  }

  /**
   * Drops the newest operation, a keystroke that the run before it is taking over. Its row needs no
   * zeroing, as a splice writes only what `append` and `stamp` do.
   */
  dropKeystroke(actor: Actor): void {
    const row = this.last;
    this.stringLog(this.object(row)).retract(actor, true);
    this.splices.pop();
    actor.forgetRowsAfter(--this.rows.last as Row);
  }

  /** Takes back the operations after `last`, which are all by `actor` and in no change yet. */
  discardAfter(last: Row, actor: Actor): void {
    for (let row = this.last; row > last; row--) {
      if (this.action(row) === Action.Splice) {
        this.stringLog(this.object(row)).retract(actor, false);
        this.splices.pop();
      } else if (this.action(row) === Action.Put) {
        this.values.retract(this.valueRef(row));
        this.strings.delete(row);
      }
    }
    actor.forgetRowsAfter(last);
    this.ids.forget();
    this.edges.truncate(this.lastEdge(last));
    this.rows.truncate(last);
  }

  /** R1: by counter, then by actor. Negative when `a` comes first. */
  compare(a: Row, b: Row): number {
    const difference = this.counter(a) - this.counter(b);
    if (difference !== 0 || a === b) return difference;
    return this.actors.compare(this.actor(a), this.actor(b));
  }

  actorOf(row: Row): Actor {
    return this.actors.all[this.actor(row)];
  }

  /** The operation with this ID, or NONE. Of a run of keystrokes, it finds only the first. */
  find(actor: Actor, counter: number): Row {
    const row = actor.likelyRow(counter);
    const isThere =
      row <= this.last && this.counter(row) === counter && this.actor(row) === actor.index;
    return isThere ? row : NONE;
  }

  idOf(row: Row): Id {
    return this.ids.idOf(row);
  }

  /** The row that `id` names, or undefined if it names none, whatever a caller passed for it. */
  rowOf(id: unknown): Row | undefined {
    return typeof id === "string" ? this.ids.rowOf(id) : undefined;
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
