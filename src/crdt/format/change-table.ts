import type { OpTable } from "../op-table.js";
import { type Column, Runs, Table } from "../table.js";
import type { ChangeName, Metadata } from "../types.js";

/**
 * Changes, as both a batch and a document's history hold them. That they share one layout lets the
 * encoder write straight from the history. Every actor is an index into `actors`.
 */
export class ChangeTable<
  Change extends number = number,
  Op extends number = number,
  Ref extends number = number,
> {
  readonly dependencies = new Table();
  readonly dependencyActor = this.dependencies.column();
  readonly dependencySeq = this.dependencies.column();

  readonly changes = new Table<Change>();
  readonly actor = this.changes.column();
  readonly seq = this.changes.column();
  /** The counter of its first operation. */
  readonly start = this.changes.column();
  readonly dependenciesOf = new Runs(this.changes, this.dependencies);
  readonly opsOf: Runs<Op>;

  /** By change: an index into `metadata`, whose first entry serves all that have none. */
  private readonly metadataIndex = this.changes.column();
  protected readonly metadata: (Metadata | undefined)[] = [undefined];

  constructor(
    readonly ops: OpTable<Op, Ref>,
    readonly actors: readonly string[],
    /** By `Ref`: the actor and the counter of the ID that it stands for. */
    readonly idActor: Column,
    readonly idCounter: Column,
  ) {
    this.opsOf = new Runs(this.changes, ops);
  }

  /** Makes room in one step, which spares a large batch the copying that growth by doubling does. */
  reserve(changes: number, operations: number): void {
    this.changes.reserve(changes);
    this.ops.reserve(operations);
  }

  addDependency(actor: number, seq: number): void {
    const dependency = this.dependencies.add();
    this.dependencyActor.set(dependency, actor);
    this.dependencySeq.set(dependency, seq);
  }

  /** Ends a change, which takes the operations and dependencies added since the previous one. */
  closeChange(actor: number, seq: number, start: number, metadata: Metadata | undefined): Change {
    const change = this.changes.add();
    this.actor.set(change, actor);
    this.seq.set(change, seq);
    this.start.set(change, start);
    this.opsOf.close(change);
    this.dependenciesOf.close(change);
    this.metadataIndex.set(change, metadata ? this.metadata.push(metadata) - 1 : 0);
    return change;
  }

  metadataOf(change: Change): Metadata | undefined {
    return this.metadata[this.metadataIndex.get(change)];
  }

  nameOf(change: Change): ChangeName {
    return { actor: this.actors[this.actor.get(change)], seq: this.seq.get(change) };
  }

  dependencyNames(change: Change): ChangeName[] {
    const names: ChangeName[] = [];
    const last = this.dependenciesOf.last(change);
    for (let at = this.dependenciesOf.first(change); at <= last; at++) {
      const actor = this.actors[this.dependencyActor.get(at)];
      names.push({ actor, seq: this.dependencySeq.get(at) });
    }
    return names;
  }
}
