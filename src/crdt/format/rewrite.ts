import { Action, Target } from "../op-table.js";
import { NONE } from "../table.js";
import { Run } from "../text/keystrokes.js";
import { type Change, type Id, type Operation, parseId } from "../types.js";
import { Batch, type BatchId } from "./batch.js";
import { decodeBatch } from "./decode.js";
import { encodeBatch } from "./encode.js";

/** The same changes as one chunk, which is smaller and quicker to read than many joined ones. */
export function compactBatch(bytes: Uint8Array): Uint8Array {
  const batch = Batch.borrow();
  decodeBatch(bytes, batch, true);
  const compact = encodeBatch(batch, batch.allChanges());
  batch.release();
  return compact;
}

/** The opposite of `readBatch`: writes changes as they are given, whether they make sense or not. */
export function writeBatch(changes: readonly Change[]): Uint8Array {
  const batch = new Batch();
  for (const { actor, seq, start, dependencies, metadata, operations } of changes) {
    for (const name of dependencies) batch.addDependency(batch.addActor(name.actor), name.seq);
    for (const op of operations) {
      addOperation(batch, op);
      for (const id of op.predecessors) batch.ops.addPredecessor(addId(batch, id));
    }
    batch.closeChange(batch.addActor(actor), seq, start, metadata);
  }
  return encodeBatch(batch, batch.allChanges());
}

function addOperation(batch: Batch, op: Operation): void {
  const { ops } = batch;
  if (op.action === "delete") return void ops.append(Action.Delete, Target.None, NONE, 0, 0);
  if (op.action === "splice") return void ops.appendSplice(addId(batch, op.object), op, Run.None);

  const [target, slot] =
    "key" in op.slot
      ? [Target.Key, ops.keys.push(op.slot.key) - 1]
      : "after" in op.slot
        ? [Target.Insert, addId(batch, op.slot.after)]
        : [Target.Position, addId(batch, op.slot.position)];
  const [action, content] =
    op.action === "put"
      ? [Action.Put, ops.values.add(op.value)]
      : op.action === "move"
        ? [Action.Move, addId(batch, op.from)]
        : [op.type === "map" ? Action.MakeMap : Action.MakeList, 0];
  ops.append(action, target, addId(batch, op.object), slot, content);
}

function addId(batch: Batch, id: Id | null): BatchId {
  if (id === null) return NONE;
  const { counter, actor } = parseId(id);
  return batch.addId(batch.addActor(actor), counter);
}
