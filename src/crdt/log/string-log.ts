import { Run } from "../text/keystrokes.js";
import type { Actor, Row } from "./actors.js";
import type { OpSet } from "./opset.js";

/** The splices of one string, and which characters they wrote (R13). It says nothing of their order. */
export class StringLog {
  /** In order of arrival. */
  readonly splices: Row[] = [];
  /** By actor: those of its splices that insert. */
  private readonly insertions = new Map<Actor, Row[]>();
  private readonly putLength: number;

  constructor(
    private readonly ops: OpSet,
    private readonly element: Row,
  ) {
    this.putLength = String(ops.value(element)).length;
  }

  add(op: Row, actor: Actor): void {
    this.splices.push(op);
    if (this.ops.splice(op).text === "") return;
    const own = this.insertions.get(actor);
    if (own) own.push(op);
    else this.insertions.set(actor, [op]);
  }

  /** The opposite of `add`, for the newest splice. */
  retract(op: Row, actor: Actor): void {
    this.splices.pop();
    if (this.ops.splice(op).text !== "") this.insertions.get(actor)?.pop();
  }

  /** How many characters `actor` has written. */
  countOf(actor: Actor): number {
    const last = this.insertions.get(actor)?.at(-1);
    if (last === undefined) return this.ops.actorOf(this.element) === actor ? this.putLength : 0;
    const { index, text } = this.ops.splice(last);
    return index + text.length;
  }

  /** The counter of the operation that wrote a character. `index` must be below `countOf(actor)`. */
  counterOf(actor: Actor, index: number): number {
    const { ops } = this;
    const own = this.insertions.get(actor) ?? [];
    let low = -1;
    for (let high = own.length - 1; low < high;) {
      const middle = (low + high + 1) >> 1;
      if (ops.splice(own[middle]).index <= index) low = middle;
      else high = middle - 1;
    }
    if (low < 0) return ops.counter(this.element);
    const op = own[low];
    return ops.counter(op) + (ops.run(op) === Run.Typing ? index - ops.splice(op).index : 0);
  }
}
