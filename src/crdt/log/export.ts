import { Batch, type BatchId } from "../format/batch.js";
import { decodeBatch } from "../format/decode.js";
import { encodeBatch } from "../format/encode.js";
import { Action, Target } from "../op-table.js";
import { NONE } from "../table.js";
import type { ChangeRow } from "./actors.js";
import type { History } from "./history.js";
import type { OpSet, Row } from "./opset.js";

/** Encodes changes from the history as one batch. */
export function exportChanges(history: History, changes: Iterable<ChangeRow>): Uint8Array {
  const batch = Batch.borrow();
  const exporter = new Exporter(history, batch);
  for (const change of changes) exporter.add(change);
  const bytes = encodeBatch(batch, batch.allChanges());
  batch.release();
  return bytes;
}

/** Copies changes from the history into a batch, exactly as their authors wrote them. */
export class Exporter {
  private readonly ops: OpSet;
  /** The batch's index for each actor, by the OpSet's. */
  private readonly actors: (number | undefined)[] = [];

  constructor(
    private readonly history: History,
    private readonly batch: Batch,
  ) {
    this.ops = history.ops;
  }

  add(change: ChangeRow): void {
    const { history, batch } = this;
    const { opsOf, dependenciesOf } = history;
    const count = opsOf.count(change);
    const voided = count === 0 ? history.voided.get(change) : undefined;
    if (voided) return decodeBatch(voided, batch);

    for (let at = dependenciesOf.first(change); at <= dependenciesOf.last(change); at++) {
      const dependency = history.dependency.get(at);
      batch.addDependency(this.actor(history.actor.get(dependency)), history.seq.get(dependency));
    }
    for (let row = opsOf.first(change); row <= opsOf.last(change); row++) this.copyOperation(row);

    const actor = this.actor(history.actor.get(change));
    const start = history.lastCounter.get(change) - count + 1;
    batch.closeChange(actor, history.seq.get(change), start, history.metadata[change]);
  }

  private copyOperation(row: Row): void {
    const { ops } = this;
    const copies = this.batch.ops;
    const action = ops.action(row);
    const target = ops.target(row);

    const slot =
      target === Target.Key
        ? copies.keys.push(ops.keys[ops.key.get(row)]) - 1
        : this.id(ops.position.get(row));
    const content =
      action === Action.Put
        ? copies.addValue(ops.values[ops.value.get(row)])
        : this.id(ops.from.get(row));
    copies.append(action, target, this.id(ops.object.get(row)), slot, content);

    for (let edge = ops.edgesOf.first(row); edge <= ops.edgesOf.last(row); edge++) {
      copies.addPredecessor(this.id(ops.predecessor.get(edge)));
    }
  }

  private id(row: Row): BatchId {
    if (row === NONE) return NONE;
    return this.batch.addId(this.actor(this.ops.actor.get(row)), this.ops.counter.get(row));
  }

  private actor(index: number): number {
    return (this.actors[index] ??= this.batch.addActor(this.ops.actors.all[index].name));
  }
}
