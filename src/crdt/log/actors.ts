import { type Index, NONE } from "../table.js";

/** An operation's place in the OpSet, in order of arrival. It means nothing to other replicas. */
export type Row = Index<"row">;
/** The place in the history of a change, or of a run of keystrokes, in order of arrival. */
export type ChangeRow = Index<"change">;

/** One actor's changes, operations and dependencies in this replica. */
export class Actor {
  /** Its records in the history. The index is `seq - 1`, unless some are runs of keystrokes. */
  readonly changes: ChangeRow[] = [];
  /** How many changes it has made. */
  count = 0;
  /** True if no other change depends on its latest one. */
  isHead = false;

  /** For each other actor that it has named as a dependency, the greatest counter so covered. */
  private readonly seen = new Map<Actor, number>();
  // The entry of `seen` that was read last, as a run of operations tends to name the same actor.
  private recentlySeen: Actor = this;
  private recentlySeenUpTo = 0;

  // Its operations, as stretches in which counter and row both rise by one. A lone writer has one.
  private readonly stretchCounters: number[] = [];
  private readonly stretchRows: Row[] = [];

  constructor(
    readonly name: string,
    readonly index: number,
  ) {}

  /** Records that it has depended directly on `actor`'s operations up to `counter`. */
  see(actor: Actor, counter: number): void {
    if (!this.mayName(actor, counter)) this.seen.set(actor, counter);
  }

  /**
   * R12: whether it may name `actor`'s operation `counter`: that is its own, or one of its changes
   * has depended on it directly. Every replica gets the same answer, whatever else it has received.
   */
  mayName(actor: Actor, counter: number): boolean {
    if (actor === this) return true;
    if (actor !== this.recentlySeen || counter > this.recentlySeenUpTo) {
      this.recentlySeen = actor;
      this.recentlySeenUpTo = this.seen.get(actor) ?? 0;
    }
    return counter <= this.recentlySeenUpTo;
  }

  /** Records an operation that is newer than all its others. */
  addOperation(counter: number, row: Row): void {
    const last = this.stretchRows.length - 1;
    if (last >= 0 && row - this.stretchRows[last] === counter - this.stretchCounters[last]) return;
    this.stretchCounters.push(counter);
    this.stretchRows.push(row);
  }

  forgetRowsAfter(row: Row): void {
    while ((this.stretchRows.at(-1) ?? NONE) > row) {
      this.stretchRows.pop();
      this.stretchCounters.pop();
    }
  }

  /** The row of its operation `counter`. If it has none, the row is wrong, so the caller must check. */
  likelyRow(counter: number): Row {
    const counters = this.stretchCounters;
    let low = 0;
    let high = counters.length - 1;
    if (high < 0 || counter < counters[0]) return NONE;
    // Not `lastPassing`: this runs for every ID in a batch, and should allocate no closure.
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (counters[middle] <= counter) low = middle;
      else high = middle - 1;
    }
    return (this.stretchRows[low] + counter - counters[low]) as Row;
  }
}

export class Actors {
  readonly all: Actor[] = [];
  readonly names: string[] = [];
  private readonly byName = new Map<string, Actor>();
  // The last two that were compared. Concurrent writers tie on every counter, and names compare slowly.
  private lesser = 0;
  private greater = 0;

  /** R1: compares two different actors, given by index. */
  compare(a: number, b: number): number {
    const isKnown =
      a === this.lesser ? b === this.greater : a === this.greater && b === this.lesser;
    if (!isKnown) {
      this.lesser = this.names[a] < this.names[b] ? a : b;
      this.greater = this.lesser === a ? b : a;
    }
    return a === this.lesser ? -1 : 1;
  }

  find(name: string): Actor | undefined {
    return this.byName.get(name);
  }

  findOrAdd(name: string): Actor {
    let actor = this.byName.get(name);
    if (!actor) {
      actor = new Actor(name, this.all.length);
      this.all.push(actor);
      this.names.push(name);
      this.byName.set(name, actor);
    }
    return actor;
  }
}

const ALPHABET = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz-_";

/** 72 random bits. A million actors in one document collide with odds of one in 10^10. */
export function randomActor(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(12));
  return Array.from(bytes, (byte) => ALPHABET[byte & 63]).join("");
}
