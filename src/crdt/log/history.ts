import { ChangeCell, ChangeTable } from "../format/change-table.js";
import { NONE } from "../table.js";
import { type ChangeName, countIn, type Metadata, type Version } from "../types.js";
import type { Actor, ChangeRow, Row } from "./actors.js";
import type { OpSet } from "./opset.js";
import type { VoidChanges } from "./void-changes.js";

/** The changes that a replica has applied, in an order in which each follows its dependencies. */
export class History extends ChangeTable<ChangeRow, Row, Row> {
  declare readonly ops: OpSet;
  /** Changes that made no sense have no operations in the OpSet. Most documents never meet one. */
  voided: VoidChanges | undefined = undefined;

  /** R1: the greatest counter applied. */
  maxCounter = 0;
  /** The actors for which `isHead` is true. */
  private readonly heads = new Set<Actor>();

  constructor(ops: OpSet) {
    super(ops, ops.actors.names);
  }

  idActor(row: Row): number {
    return this.ops.actor(row);
  }

  idCounter(row: Row): number {
    return this.ops.counter(row);
  }

  /** The greatest counter in the change or in anything before it. */
  lastCounter(change: ChangeRow): number {
    return this.changes.cells[change * ChangeCell.Width + ChangeCell.LastCounter];
  }

  /** How many of the actor's changes are applied. */
  count(actor: string): number {
    return this.ops.actors.find(actor)?.changes.length ?? 0;
  }

  has({ actor, seq }: ChangeName): boolean {
    return seq <= this.count(actor);
  }

  find({ actor, seq }: ChangeName): ChangeRow {
    return this.ops.actors.find(actor)?.changes[seq - 1] ?? NONE;
  }

  version(): Version {
    const writers = this.ops.actors.all.filter((actor) => actor.changes.length > 0);
    return Object.freeze(Object.fromEntries(writers.map((a) => [a.name, a.changes.length])));
  }

  /** The changes that `version` lacks, each after its dependencies. */
  since(version: Version): ChangeRow[] {
    const missing: ChangeRow[] = [];
    let writers = 0;
    for (const { name, changes } of this.ops.actors.all) {
      const known = countIn(version, name);
      if (known < changes.length) writers++;
      for (let at = known; at < changes.length; at++) missing.push(changes[at]);
    }
    return writers > 1 ? missing.sort((a, b) => a - b) : missing;
  }

  /** Makes `author`'s next change depend on `actor`'s change `seq`, and returns its last counter. */
  dependOn(author: Actor, actor: Actor, seq: number): number {
    const lastCounter = this.lastCounter(actor.changes[seq - 1]);
    this.addDependency(actor.index, seq);
    author.see(actor, lastCounter);
    if (actor.isHead && seq === actor.changes.length) {
      actor.isHead = false;
      this.heads.delete(actor);
    }
    return lastCounter;
  }

  /** Makes a local change depend on all that this replica has applied. */
  dependOnHeads(author: Actor): void {
    if (author.isHead && this.heads.size === 1) return;
    for (const head of this.heads) {
      if (head !== author) this.dependOn(author, head, head.changes.length);
    }
  }

  /** Adds `author`'s next change, with the operations and dependencies added since the previous one. */
  commit(author: Actor, start: number, lastCounter: number, metadata?: Metadata): ChangeRow {
    const change = this.closeChange(author.index, author.changes.length + 1, start, metadata);
    author.changes.push(change);
    this.changes.cells[change * ChangeCell.Width + ChangeCell.LastCounter] = lastCounter;
    if (!author.isHead) this.heads.add(author);
    author.isHead = true;
    if (lastCounter > this.maxCounter) this.maxCounter = lastCounter;
    return change;
  }
}
