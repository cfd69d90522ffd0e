/** Batches for those who handle them without a document: relays, stores and inspectors. */
import { BatchError } from "../errors.js";
import { Action, Target } from "../op-table.js";
import { NONE } from "../table.js";
import { keystrokeOf } from "../text/keystrokes.js";
import {
  type Change,
  type ChangeName,
  formatId,
  type Id,
  type Operation,
  parseId,
  ROOT,
  type Slot,
  type Splice,
} from "../types.js";
import { Batch, type BatchChange } from "./batch.js";
import type { ChangeTable } from "./change-table.js";
import { decodeBatch } from "./decode.js";
import { ChunkEncoder } from "./encode.js";

/** No chunk that holds a change is smaller than its head and its checksum. */
const LEAST_CHUNK_BYTES = 9;

/** One change as a batch of its own. Equal changes have equal bytes. */
export interface EncodedChange extends ChangeName {
  readonly dependencies: readonly ChangeName[];
  readonly bytes: Uint8Array;
}

/**
 * Checks a batch and cuts it into its changes. Throws a BatchError if it is damaged, or if the pieces
 * come to more than `maxBytes`: each gets its own copy of a string that they shared.
 */
export function splitBatch(bytes: Uint8Array, maxBytes = Infinity): EncodedChange[] {
  return mapChanges(bytes, (batch, change, step) => {
    const piece = isolateChange(batch, change, step);
    // A run is refused before it is expanded, which takes hundreds of times its memory.
    const leastToCome = (batch.span(change) - 1 - step) * LEAST_CHUNK_BYTES;
    if ((maxBytes -= piece.bytes.length) >= leastToCome) return piece;
    throw new BatchError("too-large", "The batch is too large once it is cut into its changes.");
  });
}

/** Checks a batch and returns its changes as plain objects. Throws a BatchError if it is damaged. */
export function readBatch(bytes: Uint8Array): Change[] {
  return mapChanges(bytes, describeChange);
}

function mapChanges<T>(
  bytes: Uint8Array,
  convert: (batch: Batch, change: BatchChange, step: number) => T,
): T[] {
  const batch = Batch.borrow();
  decodeBatch(bytes, batch, true);
  const results: T[] = [];
  for (const change of batch.allChanges()) {
    for (let step = 0; step < batch.span(change); step++)
      results.push(convert(batch, change, step));
  }
  batch.release();
  return results;
}

export function isolateChange(batch: Batch, change: BatchChange, step = 0): EncodedChange {
  const { actor, seq } = batch.nameOf(change);
  const dependencies = step === 0 ? batch.dependencyNames(change) : [];
  const encoder = new ChunkEncoder(batch);
  encoder.steps(batch, change, step, step + 1);
  return { actor, seq: seq + step, dependencies, bytes: encoder.finish() };
}

export function describeChange(table: ChangeTable, change: number, step: number): Change {
  const actor = table.actors[table.actor(change)];
  const seq = table.seq(change) + step;
  const start = table.start(change) + step;
  const operations: Operation[] = [];
  for (let op = table.firstOp(change); op <= table.lastOp(change); op++) {
    operations.push(describeOperation(table, op, formatId(start + operations.length, actor), step));
  }
  const dependencies = step === 0 ? table.dependencyNames(change) : [];
  return { actor, seq, start, dependencies, metadata: { ...table.metadataOf(change) }, operations };
}

export function describeOperation(table: ChangeTable, op: number, id: Id, step: number): Operation {
  const { ops } = table;
  const predecessors: Id[] = [];
  for (let edge = ops.firstEdge(op); edge <= ops.lastEdge(op); edge++) {
    predecessors.push(describeId(table, ops.predecessor(edge)));
  }
  const action = ops.action(op);
  if (action === Action.Delete) return { id, action: "delete", predecessors };

  const object = describeId(table, ops.object(op));
  if (action === Action.Splice) {
    const splice = keystrokeOf(ops.splice(op), ops.run(op), step, parseId(id).actor);
    return { id, action: "splice", object, predecessors, ...copySplice(splice) };
  }
  const placement = { id, object, slot: describeSlot(table, op), predecessors };
  switch (action) {
    case Action.Put:
      return { ...placement, action: "put", value: ops.value(op) };
    case Action.Move:
      return { ...placement, action: "move", from: describeId(table, ops.from(op)) };
    default:
      return { ...placement, action: "make", type: action === Action.MakeMap ? "map" : "list" };
  }
}

/** The history shares no object with a caller, who might alter it. */
function copySplice({ text, index, parent, side, deleted }: Splice): Splice {
  return {
    text,
    index,
    parent: parent && { ...parent },
    side,
    deleted: deleted.map((range) => ({ ...range })),
  };
}

function describeSlot(table: ChangeTable, op: number): Slot {
  const { ops } = table;
  if (ops.target(op) === Target.Key) return { key: ops.key(op) };
  const position = ops.position(op);
  if (ops.target(op) === Target.Position) return { position: describeId(table, position) };
  return { after: position === NONE ? null : describeId(table, position) };
}

function describeId(table: ChangeTable, id: number): Id {
  if (id === NONE) return ROOT;
  return formatId(table.idCounter(id), table.actors[table.idActor(id)]);
}
