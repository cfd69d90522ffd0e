import { Batch, type BatchChange, type BatchId } from "../format/batch.js";
import { Action, Target } from "../op-table.js";
import { NONE } from "../table.js";
import type { Actors, ChangeRow } from "./actors.js";

/**
 * R12: the changes that made no sense, kept to be passed on as they came. They are kept decoded, so
 * that a long string which many of them shared in their batch is still held only once.
 */
export class VoidChanges {
  /** It numbers actors as the document does. */
  private readonly batch: Batch;
  private readonly originals = new Map<ChangeRow, BatchChange>();

  constructor(private readonly actors: Actors) {
    this.batch = new Batch(actors.names);
  }

  /** Where the original is, if `row` is void. */
  find(row: ChangeRow): [Batch, BatchChange] | undefined {
    const original = this.originals.get(row);
    return original === undefined ? undefined : [this.batch, original];
  }

  /** Keeps a copy of `change`, which the history has as `row`. */
  add(row: ChangeRow, source: Batch, change: BatchChange): void {
    const { batch } = this;
    const { ops } = source;
    const actor = (name: string): number => this.actors.findOrAdd(name).index;
    const id = (ref: BatchId): BatchId =>
      ref === NONE
        ? NONE
        : batch.addId(actor(source.actors[source.idActor(ref)]), source.idCounter(ref));

    for (const name of source.dependencyNames(change)) {
      batch.addDependency(actor(name.actor), name.seq);
    }
    for (let op = source.firstOp(change); op <= source.lastOp(change); op++) {
      if (ops.action(op) === Action.Splice) {
        batch.ops.appendSplice(id(ops.object(op)), ops.splice(op), ops.run(op));
        continue;
      }
      const slot =
        ops.target(op) === Target.Key ? batch.ops.keys.push(ops.key(op)) - 1 : id(ops.position(op));
      const content =
        ops.action(op) === Action.Put ? batch.ops.values.add(ops.value(op)) : id(ops.from(op));
      batch.ops.append(ops.action(op), ops.target(op), id(ops.object(op)), slot, content);
      for (let edge = ops.firstEdge(op); edge <= ops.lastEdge(op); edge++) {
        batch.ops.addPredecessor(id(ops.predecessor(edge)));
      }
    }
    const name = source.nameOf(change);
    const start = source.start(change);
    const copy = batch.closeChange(actor(name.actor), name.seq, start, source.metadataOf(change));
    this.originals.set(row, copy);
  }
}
