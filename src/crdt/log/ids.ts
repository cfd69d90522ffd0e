import { NONE } from "../table.js";
import { formatId, type Id, ROOT } from "../types.js";
import type { Actor, Actors, Row } from "./actors.js";

/** The part of the OpSet that this file uses. */
interface Operations {
  readonly actors: Actors;
  counter(row: Row): number;
  actorOf(row: Row): Actor;
  find(actor: Actor, counter: number): Row;
}

/** An edit names an element, its parent and a destination, most of them more than once. */
const REMEMBERED = 4;
/** `String.fromCharCode` takes its units as arguments, so it is only for short names. */
const MAX_SPELLED_LENGTH = 64;
const ZERO = 48;

/** Turns rows into the IDs that callers hold, and back. This is much of a small call's cost. */
export class Ids {
  // The last few that were read or written.
  private readonly recentIds = new Array<string>(REMEMBERED).fill(ROOT);
  private readonly recentRows = new Array<Row>(REMEMBERED).fill(NONE);
  private oldest = 0;
  private recentActor: Actor | undefined = undefined;
  /** By actor, and then by the number of digits: the UTF-16 units of the last such ID. */
  private readonly templates: (number[] | undefined)[][] = [];

  constructor(private readonly ops: Operations) {}

  idOf(row: Row): Id {
    if (row === NONE) return ROOT;
    const id = this.format(this.ops.counter(row), this.ops.actorOf(row));
    this.remember(id, row);
    return id;
  }

  rowOf(id: string): Row | undefined {
    for (let at = 0; at < REMEMBERED; at++) {
      if (this.recentIds[at] === id) return this.recentRows[at];
    }
    const row = this.parse(id);
    if (row === NONE) return id === ROOT ? NONE : undefined;
    this.remember(id, row);
    return row;
  }

  /** To be called when operations are taken back. */
  forget(): void {
    this.recentIds.fill(ROOT);
    this.recentRows.fill(NONE);
  }

  private remember(id: string, row: Row): void {
    this.recentIds[this.oldest] = id;
    this.recentRows[this.oldest] = row;
    this.oldest = (this.oldest + 1) % REMEMBERED;
  }

  private parse(id: string): Row {
    let counter = 0;
    let at = 0;
    for (; at < 10; at++) {
      const digit = id.charCodeAt(at) - ZERO;
      if (!(digit >= 0 && digit <= 9)) break;
      counter = 10 * counter + digit;
    }
    if (id[at] !== "@" || id[0] === "0") return NONE;
    const name = id.slice(at + 1);
    if (name !== this.recentActor?.name) this.recentActor = this.ops.actors.find(name);
    return this.recentActor ? this.ops.find(this.recentActor, counter) : NONE;
  }

  /** As `formatId`, but in one piece. V8 keeps a concatenation as a tree, which is slow to read. */
  private format(counter: number, { name, index }: Actor): Id {
    if (name.length > MAX_SPELLED_LENGTH) return formatId(counter, name);
    let digits = 1;
    for (let power = 10; power <= counter; power *= 10) digits++;
    const units = ((this.templates[index] ??= [])[digits] ??= unitsOf(formatId(counter, name)));
    for (; digits > 0; counter = (counter / 10) | 0) units[--digits] = ZERO + (counter % 10);
    // Only the digits differ from what `formatId` wrote.
    return String.fromCharCode.apply(null, units) as Id;
  }
}

function unitsOf(text: string): number[] {
  return text.split("").map((unit) => unit.charCodeAt(0));
}
