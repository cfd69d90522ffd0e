import { type ChangeLog, Doc } from "../../crdt/index.js";
import { Workspace } from "../workspace.js";
import type { Pausable } from "./pausable.js";

/** How many changes are sorted, or operations replayed, between two pauses. */
const SLICE = 2000;

interface Entry {
  readonly change: number;
  /** Its own time, or a parent's if that is later: clocks differ, and programs may give none. */
  readonly time: number;
  readonly start: number;
  readonly actor: string;
  readonly size: number;
}

/**
 * The changes in the order in which they were made, as far as clocks can tell. The order is the same
 * on every replica, and a change never comes before one that it had seen. So the changes up to any
 * one of them are a history that a replica could have had.
 */
export class Timeline {
  /** By change number. */
  private readonly entries: Entry[] = [];
  private readonly sorted: Entry[] = [];

  constructor(private readonly log: ChangeLog) {}

  /** The numbers of all changes so far, oldest first. Calls must not overlap. */
  *read(): Pausable<number[]> {
    const { log, entries } = this;
    while (entries.length < log.length) {
      const first = entries.length;
      for (let change = first; change < Math.min(log.length, first + SLICE); change++) {
        const { metadata, parents, start, actor, size } = log.at(change);
        const time = parents.reduce((t, at) => Math.max(t, entries[at].time), metadata.time ?? 0);
        entries.push({ change, time, start, actor, size });
      }
      this.insert(entries.slice(first).sort(compare));
      yield;
    }
    return this.sorted.map(({ change }) => change);
  }

  /** The workspace of a replica that has received `last`, what comes before it here, and no more. */
  *replayTo(last: number): Pausable<Workspace> {
    const changes = this.entries.filter((entry) => compare(entry, this.entries[last]) <= 0);
    const doc = new Doc();
    for (let next = 0; next < changes.length;) {
      yield;
      const slice: number[] = [];
      for (let size = 0; size < SLICE && next < changes.length; next++) {
        slice.push(changes[next].change);
        size += changes[next].size;
      }
      doc.apply(this.log.batchOf(slice));
    }
    return new Workspace(doc);
  }

  /** Merges sorted new entries in from the end, where nearly all of them belong. */
  private insert(arrivals: readonly Entry[]): void {
    const { sorted } = this;
    let old = sorted.length - 1;
    sorted.push(...arrivals);
    for (let next = arrivals.length - 1; next >= 0;) {
      const isOldLater = old >= 0 && compare(sorted[old], arrivals[next]) > 0;
      sorted[old + next + 1] = isOldLater ? sorted[old--] : arrivals[next--];
    }
  }
}

function compare(a: Entry, b: Entry): number {
  return (
    a.time - b.time || a.start - b.start || Number(a.actor > b.actor) - Number(a.actor < b.actor)
  );
}
