import { lastPassing } from "../binary-search.js";
import type { OpTable } from "../op-table.js";
import { Run } from "../text/keystrokes.js";
import type { Actor, Row } from "./actors.js";

/** The part of the OpSet that this file uses. */
interface Operations extends OpTable<Row, Row> {
  counter(row: Row): number;
  actorOf(row: Row): Actor;
}

interface Writer {
  readonly actor: Actor;
  /** How many characters it has written. */
  count: number;
  /** Those of its splices that insert. */
  readonly insertions: Row[];
}

/** The splices of one string, and which characters they wrote (R13). Their order in the text is kept by Text. */
export class StringLog {
  /** In order of arrival. */
  readonly splices: Row[] = [];
  private readonly writers = new Map<Actor, Writer>();
  private recent: Writer;

  constructor(
    private readonly ops: Operations,
    readonly element: Row,
  ) {
    const actor = ops.actorOf(element);
    this.recent = { actor, count: String(ops.value(element)).length, insertions: [] };
    this.writers.set(actor, this.recent);
  }

  /** Notes a splice that inserts `length` characters. */
  add(op: Row, actor: Actor, length: number): void {
    this.splices.push(op);
    if (length === 0) return;
    const writer = this.writer(actor);
    writer.count += length;
    writer.insertions.push(op);
  }

  /** Forgets the newest splice. Its characters go too, unless the one before it has taken them over. */
  retract(actor: Actor, keepsCharacters: boolean): void {
    const op = this.splices.pop();
    const writer = this.writer(actor);
    if (!op || writer.insertions.at(-1) !== op) return;
    writer.insertions.pop();
    if (!keepsCharacters) writer.count = this.ops.splice(op).index;
  }

  /** How many characters `actor` has written. */
  countOf(actor: Actor): number {
    return this.writer(actor).count;
  }

  /** The counter of the operation that wrote a character. `index` must be below `countOf(actor)`. */
  counterOf(actor: Actor, index: number): number {
    const { ops } = this;
    const { insertions } = this.writer(actor);
    const isBefore = (at: number): boolean => ops.splice(insertions[at]).index <= index;
    const found = lastPassing(-1, insertions.length - 1, isBefore);
    if (found < 0) return ops.counter(this.element);
    const op = insertions[found];
    return ops.counter(op) + (ops.run(op) === Run.Typing ? index - ops.splice(op).index : 0);
  }

  private writer(actor: Actor): Writer {
    if (this.recent.actor === actor) return this.recent;
    let writer = this.writers.get(actor);
    if (!writer) this.writers.set(actor, (writer = { actor, count: 0, insertions: [] }));
    return (this.recent = writer);
  }
}
