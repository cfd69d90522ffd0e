import { OpTable } from "../op-table.js";
import { type Index, NONE, Runs, Table } from "../table.js";
import type { ChangeName, Metadata } from "../types.js";

export type BatchChange = Index<"batch change">;
export type BatchOp = Index<"batch operation">;
/** A Lamport ID in a batch. NONE is the root, or the head of a list. */
export type BatchId = Index<"batch id">;

/** Above this many records, a batch's memory is not worth keeping for reuse. */
const REUSE_LIMIT = 1 << 17;
const FEW_ACTORS = 4;

/**
 * A decoded batch: changes as they travel, well formed but not yet checked against any document.
 * Its `actor` columns hold indexes into `actors`.
 */
export class Batch {
  private static spare: Batch | undefined;

  readonly actors: string[] = [];
  /** The indexes of the actors after the first few, which are quicker to search for. */
  private readonly laterActors = new Map<string, number>();

  readonly ids = new Table<BatchId>();
  readonly idActor = this.ids.column();
  readonly idCounter = this.ids.column();

  readonly ops = new OpTable<BatchOp, BatchId>();

  readonly dependencies = new Table();
  readonly dependencyActor = this.dependencies.column();
  readonly dependencySeq = this.dependencies.column();

  readonly changes = new Table<BatchChange>();
  readonly actor = this.changes.column();
  readonly seq = this.changes.column();
  readonly start = this.changes.column();
  readonly opsOf = new Runs(this.changes, this.ops);
  readonly dependenciesOf = new Runs(this.changes, this.dependencies);
  readonly metadata: (Metadata | undefined)[] = [undefined];

  /**
   * An empty batch, to be given back with `release`. Most batches hold one small change, and making
   * their tables afresh would cost more than applying it.
   */
  static borrow(): Batch {
    const batch = Batch.spare ?? new Batch();
    Batch.spare = undefined;
    return batch;
  }

  release(): void {
    const { ops } = this;
    const records = ops.last + this.ids.last + this.changes.last + this.dependencies.last;
    if (records > REUSE_LIMIT) return;
    if (this.laterActors.size > 0) this.laterActors.clear();
    this.ids.rewind();
    this.changes.rewind();
    this.dependencies.rewind();
    ops.rewind();
    ops.edges.rewind();
    shorten(this.actors, 0);
    shorten(this.metadata, 1);
    shorten(ops.keys, 0);
    shorten(ops.values, 0);
    Batch.spare = this;
  }

  /** The index of an actor, which is listed once however often it is added. */
  addActor(name: string): number {
    const { actors, laterActors } = this;
    for (let at = 0; at < actors.length && at < FEW_ACTORS; at++)
      if (actors[at] === name) return at;
    if (actors.length >= FEW_ACTORS) {
      const known = laterActors.get(name);
      if (known !== undefined) return known;
      laterActors.set(name, actors.length);
    }
    return actors.push(name) - 1;
  }

  addId(actor: number, counter: number): BatchId {
    if (counter === 0) return NONE;
    const id = this.ids.add();
    this.idActor.set(id, actor);
    this.idCounter.set(id, counter);
    return id;
  }

  addDependency(actor: number, seq: number): void {
    const dependency = this.dependencies.add();
    this.dependencyActor.set(dependency, actor);
    this.dependencySeq.set(dependency, seq);
  }

  /** Ends a change, which takes the operations and dependencies added since the previous one. */
  closeChange(actor: number, seq: number, start: number, metadata: Metadata | undefined): void {
    const change = this.changes.add();
    this.actor.set(change, actor);
    this.seq.set(change, seq);
    this.start.set(change, start);
    this.opsOf.close(change);
    this.dependenciesOf.close(change);
    this.metadata.push(metadata);
  }

  allChanges(): BatchChange[] {
    const changes: BatchChange[] = [];
    for (let change = 1 as BatchChange; change <= this.changes.last; change++) changes.push(change);
    return changes;
  }

  nameOf(change: BatchChange): ChangeName {
    return { actor: this.actors[this.actor.get(change)], seq: this.seq.get(change) };
  }

  dependencyNames(change: BatchChange): ChangeName[] {
    const names: ChangeName[] = [];
    const last = this.dependenciesOf.last(change);
    for (let at = this.dependenciesOf.first(change); at <= last; at++) {
      const actor = this.actors[this.dependencyActor.get(at)];
      names.push({ actor, seq: this.dependencySeq.get(at) });
    }
    return names;
  }
}

/** Popping keeps the array's storage, where setting its length would free it. */
function shorten(array: unknown[], length: number): void {
  while (array.length > length) array.pop();
}
