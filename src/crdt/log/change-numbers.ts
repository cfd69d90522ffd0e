import { NONE } from "../table.js";
import type { Actor, ChangeRow } from "./actors.js";
import type { History } from "./history.js";

/** The history's changes, numbered from 0 in their order of arrival. Each keystroke of a run counts. */
export class ChangeNumbers {
  /** By number. */
  private readonly records: ChangeRow[] = [];
  /** By record: the number of its first step. */
  private readonly firsts: number[] = [0];

  constructor(private readonly history: History) {}

  /** Numbers what has arrived since the last call, and returns how many changes there are. */
  catchUp(): number {
    const { history, records, firsts } = this;
    // Only the newest record can have grown.
    for (let row = (firsts.length - 1) as ChangeRow; row <= history.changes.last; row++) {
      const end = (firsts[row] ??= records.length) + (row === NONE ? 0 : history.span(row));
      while (records.length < end) records.push(row);
    }
    return records.length;
  }

  recordOf(change: number): ChangeRow {
    return this.records[change];
  }

  stepOf(change: number): number {
    return change - this.firsts[this.records[change]];
  }

  actorOf(change: number): Actor {
    return this.history.ops.actors.all[this.history.actor(this.records[change])];
  }

  seqOf(change: number): number {
    return this.history.seq(this.records[change]) + this.stepOf(change);
  }

  /** The change must be in the history. */
  named(actor: Actor, seq: number): number {
    const row = this.history.recordOf(actor, seq);
    return this.inRecord(row, seq - this.history.seq(row));
  }

  inRecord(row: ChangeRow, step: number): number {
    return this.firsts[row] + step;
  }

  /** Its actor's previous change, and its dependencies. */
  parentsOf(change: number): number[] {
    if (this.stepOf(change) > 0) return [change - 1];
    const { history } = this;
    const row = this.records[change];
    const seq = history.seq(row);
    const parents = seq > 1 ? [this.named(this.actorOf(change), seq - 1)] : [];
    for (let at = history.firstDependency(row); at <= history.lastDependency(row); at++) {
      const actor = history.ops.actors.all[history.dependencyActor(at)];
      parents.push(this.named(actor, history.dependencySeq(at)));
    }
    return parents;
  }
}
