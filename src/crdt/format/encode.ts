import { Action, Target } from "../op-table.js";
import { NONE } from "../table.js";
import type { Metadata, Scalar } from "../types.js";
import { ByteWriter, zigzag } from "./bytes.js";
import type { ChangeTable } from "./change-table.js";
import { crc32 } from "./crc32.js";
import {
  ChangeFlag,
  FORMAT_VERSION,
  HAS_PREDECESSORS,
  MAGIC,
  objectRole,
  OpCode,
  PreviousIds,
  Role,
  TARGET_SHIFT,
} from "./layout.js";

// Encoding never yields or calls out, so one set of buffers serves every call.
const text = new ByteWriter();
const body = new ByteWriter();
const chunk = new ByteWriter();

/**
 * Writes the given changes as one chunk. The bytes depend on nothing but the changes and their
 * order, so two copies of a change are the same exactly when they encode the same.
 */
export function encodeBatch(table: ChangeTable, changes: readonly number[]): Uint8Array {
  const encoder = new ChunkEncoder(table);
  for (const change of changes) encoder.change(table, change);
  return finishChunk();
}

/** Frames what the latest ChunkEncoder has written. */
export function finishChunk(): Uint8Array {
  chunk.byte(MAGIC[0]);
  chunk.byte(MAGIC[1]);
  chunk.byte(FORMAT_VERSION);
  chunk.uint(text.length);
  chunk.uint(body.length);
  chunk.append(text);
  chunk.append(body);
  chunk.int32(crc32(chunk.bytes, 0, chunk.length));
  const bytes = chunk.bytes.slice(0, chunk.length);
  resetBuffers();
  return bytes;
}

function resetBuffers(): void {
  text.reset();
  body.reset();
  chunk.reset();
}

export class ChunkEncoder {
  private readonly strings = new Map<string, number>();
  private readonly previous = new PreviousIds();
  private actor = -1;
  private seq = 0;
  private nextCounter = 1;
  private time = 0;

  constructor(private table: ChangeTable) {
    resetBuffers();
  }

  /** The changes of one chunk may come from several tables, if those number their actors alike. */
  change(table: ChangeTable, change: number): void {
    this.table = table;
    const actor = table.actor(change);
    const seq = table.seq(change);
    const start = table.start(change);
    const count = table.opCount(change);
    const metadata = table.metadataOf(change);

    const flags =
      (actor === this.actor && seq === this.seq + 1 ? 0 : ChangeFlag.Name) |
      (start === this.nextCounter ? 0 : ChangeFlag.Start) |
      (table.firstDependency(change) > table.lastDependency(change) ? 0 : ChangeFlag.Dependencies) |
      (metadata?.author === undefined ? 0 : ChangeFlag.Author) |
      (metadata?.authorId === undefined ? 0 : ChangeFlag.AuthorId) |
      (metadata?.time === undefined ? 0 : ChangeFlag.Time) |
      (count === 1 ? 0 : ChangeFlag.Count);
    body.byte(flags);
    if (flags & ChangeFlag.Name) this.name(actor, seq);
    if (flags & ChangeFlag.Start) body.uint(zigzag(start - this.nextCounter));
    if (flags & ChangeFlag.Dependencies) this.dependencies(change);
    if (metadata) this.metadata(metadata);
    if (flags & ChangeFlag.Count) body.uint(count);

    this.actor = actor;
    this.seq = seq;
    this.nextCounter = start + count;
    const last = table.lastOp(change);
    for (let op = table.firstOp(change); op <= last; op++) this.operation(op);
  }

  private name(actor: number, seq: number): void {
    this.string(this.table.actors[actor]);
    body.uint(seq);
  }

  private dependencies(change: number): void {
    const { table } = this;
    const [first, last] = [table.firstDependency(change), table.lastDependency(change)];
    body.uint(last - first + 1);
    for (let at = first; at <= last; at++)
      this.name(table.dependencyActor(at), table.dependencySeq(at));
  }

  private metadata({ author, authorId, time }: Metadata): void {
    if (author !== undefined) this.string(author);
    if (authorId !== undefined) this.string(authorId);
    if (time !== undefined) {
      body.uint(zigzag(time - this.time));
      this.time = time;
    }
  }

  private operation(op: number): void {
    const { ops } = this.table;
    const action = ops.action(op);
    const target = ops.target(op);
    const value = action === Action.Put ? ops.value(op) : null;
    const code = opCode(action, value);
    const predecessors = ops.lastEdge(op) - ops.firstEdge(op) + 1;

    body.byte(code | (target << TARGET_SHIFT) | (predecessors > 0 ? HAS_PREDECESSORS : 0));
    if (target !== Target.None) {
      this.id(objectRole(target), ops.object(op));
      if (target === Target.Key) this.string(ops.key(op));
      else this.id(Role.Position, ops.position(op));
    }

    if (code === OpCode.Move) this.id(Role.From, ops.from(op));
    else if (typeof value === "string") this.string(value);
    else if (typeof value === "number") {
      if (code === OpCode.Integer) body.uint(zigzag(value));
      else body.float(value);
    }

    if (predecessors === 0) return;
    body.uint(predecessors);
    for (let edge = ops.firstEdge(op); edge <= ops.lastEdge(op); edge++) {
      this.id(Role.Predecessor, ops.predecessor(edge));
    }
  }

  private id(role: Role, id: number): void {
    if (id === NONE) return body.byte(0);
    const { table, previous } = this;
    const actor = table.idActor(id);
    const counter = table.idCounter(id);
    const isNewActor = actor !== previous.actor[role];
    body.uint(1 + 2 * zigzag(counter - previous.counter[role]) + (isNewActor ? 1 : 0));
    if (isNewActor) this.string(table.actors[actor]);
    previous.actor[role] = actor;
    previous.counter[role] = counter;
  }

  /** An even number is a new string's length; an odd one points back to an earlier string. */
  private string(value: string): void {
    const known = this.strings.get(value);
    if (known !== undefined) return body.uint(2 * known + 1);
    this.strings.set(value, this.strings.size);
    body.uint(2 * value.length);
    text.text(value);
  }
}

function opCode(action: Action, value: Scalar): OpCode {
  switch (action) {
    case Action.MakeMap:
      return OpCode.MakeMap;
    case Action.MakeList:
      return OpCode.MakeList;
    case Action.Move:
      return OpCode.Move;
    case Action.Delete:
      return OpCode.Delete;
    case Action.Put:
      if (typeof value === "string") return OpCode.String;
      if (typeof value === "number") return isSmallInteger(value) ? OpCode.Integer : OpCode.Float;
      return value === null ? OpCode.Null : value ? OpCode.True : OpCode.False;
  }
}

/** Whether `value` comes back from a zigzag integer unchanged. */
function isSmallInteger(value: number): boolean {
  return Number.isInteger(value) && Math.abs(value) < 2 ** 48 && !Object.is(value, -0);
}
