import { type Index, NONE, Runs, Table } from "../table.js";
import { type ChangeName, countIn, type Metadata, type Version } from "../types.js";
import type { Actor, ChangeRow, Row } from "./actors.js";
import type { OpSet } from "./opset.js";

/** The changes that a replica has applied, in an order in which each follows its dependencies. */
export class History {
  readonly changes = new Table<ChangeRow>();
  readonly actor = this.changes.column();
  readonly seq = this.changes.column();
  /** The greatest counter in the change or in anything before it. */
  readonly lastCounter = this.changes.column();
  readonly opsOf: Runs<Row>;
  readonly metadata: (Metadata | undefined)[] = [undefined];

  private readonly dependencies = new Table<Index<"dependency">>();
  readonly dependency = this.dependencies.column<ChangeRow>();
  readonly dependenciesOf = new Runs(this.changes, this.dependencies);

  /** Changes that made no sense. They have no operations here, and are passed on as they came. */
  readonly voided = new Map<ChangeRow, Uint8Array>();

  /** R1: the greatest counter applied. */
  maxCounter = 0;
  /** The actors whose latest change no other change depends on. */
  private readonly heads = new Set<Actor>();

  constructor(readonly ops: OpSet) {
    this.opsOf = new Runs(this.changes, ops);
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
  since(version: Version): Iterable<ChangeRow> {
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
  addDependency(author: Actor, actor: Actor, seq: number): number {
    const change = actor.changes[seq - 1];
    const lastCounter = this.lastCounter.get(change);
    this.dependency.set(this.dependencies.add(), change);
    if (lastCounter > (author.seen.get(actor) ?? 0)) author.seen.set(actor, lastCounter);
    if (seq === actor.changes.length) this.heads.delete(actor);
    return lastCounter;
  }

  /** Makes a local change depend on all that this replica has applied. */
  dependOnHeads(author: Actor): void {
    if (this.heads.size === 1 && this.heads.has(author)) return;
    for (const head of this.heads) {
      if (head !== author) this.addDependency(author, head, head.changes.length);
    }
  }

  /** Ends a change, which takes the operations and dependencies added since the previous one. */
  closeChange(author: Actor, lastCounter: number, metadata: Metadata | undefined): ChangeRow {
    const change = this.changes.add();
    this.actor.set(change, author.index);
    this.seq.set(change, author.changes.push(change));
    this.lastCounter.set(change, lastCounter);
    this.opsOf.close(change);
    this.dependenciesOf.close(change);
    this.metadata.push(metadata);
    this.heads.add(author);
    if (lastCounter > this.maxCounter) this.maxCounter = lastCounter;
    return change;
  }
}

/**
 * Whether `author` may name `actor`'s operation `counter`: it is its own, or one of its changes has
 * depended on it directly. Every replica can tell that alike, whatever else it has received.
 */
export function mayName(author: Actor, actor: Actor, counter: number): boolean {
  return actor === author || counter <= (author.seen.get(actor) ?? 0);
}
