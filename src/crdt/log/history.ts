import { lastPassing } from "../binary-search.js";
import { ChangeCell, ChangeTable } from "../format/change-table.js";
import { Action } from "../op-table.js";
import { NONE } from "../table.js";
import { isKeystroke, lengthen, Run, runWith } from "../text/keystrokes.js";
import { type ChangeName, countIn, type Metadata, type Version } from "../types.js";
import type { Actor, ChangeRow, Row } from "./actors.js";
import type { OpSet } from "./opset.js";
import type { VoidChanges } from "./void-changes.js";

/** Extending a run copies its text, so a run that grows key by key ends at this length. */
const LONGEST_RUN = 512;

/** The changes that a replica has applied, in an order in which each follows its dependencies. */
export class History extends ChangeTable<ChangeRow, Row, Row> {
  declare readonly ops: OpSet;
  /** Void changes (R12) have no operations in the OpSet. Most documents have none. */
  voided: VoidChanges | undefined = undefined;

  /** R1: the greatest counter applied. */
  maxCounter = 0;
  /** The actors for which `isHead` is true. */
  readonly heads = new Set<Actor>();

  constructor(ops: OpSet) {
    super(ops, ops.actors.names);
  }

  idActor(row: Row): number {
    return this.ops.actor(row);
  }

  idCounter(row: Row): number {
    return this.ops.counter(row);
  }

  /** The greatest counter in the record or in anything before it. */
  lastCounter(change: ChangeRow): number {
    return this.changes.cells[change * ChangeCell.Width + ChangeCell.LastCounter];
  }

  /** How many of the actor's changes are applied. */
  count(actor: string): number {
    return this.ops.actors.find(actor)?.count ?? 0;
  }

  has({ actor, seq }: ChangeName): boolean {
    return seq <= this.count(actor);
  }

  /** The record of a change, which must be applied. */
  recordOf(actor: Actor, seq: number): ChangeRow {
    return actor.changes[this.placeOf(actor, seq)];
  }

  version(): Version {
    const writers = this.ops.actors.all.filter((actor) => actor.count > 0);
    return Object.freeze(Object.fromEntries(writers.map((a) => [a.name, a.count])));
  }

  /** The records that hold changes which `version` lacks, each after its dependencies. */
  since(version: Version): ChangeRow[] {
    const missing: ChangeRow[] = [];
    let writers = 0;
    for (const actor of this.ops.actors.all) {
      const { name, changes, count } = actor;
      const known = countIn(version, name);
      if (known >= count) continue;
      writers++;
      for (let at = this.placeOf(actor, known + 1); at < changes.length; at++)
        missing.push(changes[at]);
    }
    return writers > 1 ? missing.sort((a, b) => a - b) : missing;
  }

  /** The first step of a record from `since` that `version` lacks. */
  firstStepAfter(version: Version, change: ChangeRow): number {
    if (this.span(change) === 1) return 0;
    return Math.max(0, countIn(version, this.actors[this.actor(change)]) + 1 - this.seq(change));
  }

  /** Makes `author`'s next change depend on `actor`'s change `seq`, and returns its last counter. */
  dependOn(author: Actor, actor: Actor, seq: number): number {
    const change = this.recordOf(actor, seq);
    const laterSteps = this.seq(change) + this.span(change) - 1 - seq;
    const lastCounter = this.lastCounter(change) - laterSteps;
    this.addDependency(actor.index, seq);
    author.see(actor, lastCounter);
    if (actor.isHead && seq === actor.count) {
      actor.isHead = false;
      this.heads.delete(actor);
    }
    return lastCounter;
  }

  dependOnLatest(author: Actor, actor: Actor): void {
    this.dependOn(author, actor, actor.count);
  }

  /** Adds `author`'s next change, with the operations and dependencies added since the previous one. */
  commit(author: Actor, start: number, lastCounter: number, metadata?: Metadata): ChangeRow {
    const change = this.closeChange(author.index, ++author.count, start, metadata);
    author.changes.push(change);
    this.changes.cells[change * ChangeCell.Width + ChangeCell.LastCounter] = lastCounter;
    if (!author.isHead) this.heads.add(author);
    author.isHead = true;
    if (lastCounter > this.maxCounter) this.maxCounter = lastCounter;
    return change;
  }

  /** The newest record is `author`'s, and stands for `added` more keystrokes than it did. */
  addSteps(author: Actor, added: number): void {
    this.widen(added);
    const at = this.changes.last * ChangeCell.Width + ChangeCell.LastCounter;
    this.maxCounter = Math.max(this.maxCounter, (this.changes.cells[at] += added));
    author.count += added;
  }

  /** Folds the newest change into the record before it, if it is the next keystroke of a run. */
  foldKeystroke(): void {
    const { ops } = this;
    const change = this.changes.last;
    const previous = (change - 1) as ChangeRow;
    if (!this.isLoneSplice(change) || !this.isLoneSplice(previous)) return;
    const [op, before] = [ops.last, (ops.last - 1) as Row];
    const follows =
      this.actor(change) === this.actor(previous) &&
      this.lastDependency(change) === this.lastDependency(previous) &&
      ops.object(op) === ops.object(before);
    if (!follows || this.span(previous) >= LONGEST_RUN) return;

    const [last, next] = [ops.splice(before), ops.splice(op)];
    if (!isKeystroke(next) || (this.span(previous) === 1 && !isKeystroke(last))) return;
    const author = ops.actorOf(op);
    const run = runWith(last, ops.run(before), next, author.name);
    if (run === Run.None) return;

    ops.dropKeystroke(author);
    this.changes.last = previous;
    author.changes.pop();
    author.count--;
    ops.setRun(lengthen(last, run, next.text, 1), run);
    this.addSteps(author, 1);
  }

  private isLoneSplice(change: ChangeRow): boolean {
    const isSplice = change !== NONE && this.ops.action(this.lastOp(change)) === Action.Splice;
    return isSplice && this.opCount(change) === 1 && !this.metadataOf(change);
  }

  /** The index in `actor.changes` of the record that holds its change `seq`. */
  private placeOf({ changes, count }: Actor, seq: number): number {
    // Without runs the two bounds are equal.
    const low = Math.max(0, seq - 1 - (count - changes.length));
    const high = Math.min(seq, changes.length) - 1;
    return lastPassing(low, high, (at) => this.seq(changes[at]) <= seq);
  }
}
