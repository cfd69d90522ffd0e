import { Action, Target } from "../op-table.js";
import { NONE } from "../table.js";
import { isKeystroke, Run, runWith } from "../text/keystrokes.js";
import type { Metadata, Scalar, Splice } from "../types.js";
import { ByteWriter, zigzag } from "./bytes.js";
import type { ChangeTable } from "./change-table.js";
import { crc32 } from "./crc32.js";
import {
  ChangeFlag,
  DELETE_KEY,
  HAS_PREDECESSORS,
  MAGIC,
  objectRole,
  OpCode,
  PreviousIds,
  Role,
  SpliceFlag,
  TARGET_SHIFT,
} from "./layout.js";
import { SpliceEncoder, spliceFlags } from "./splices.js";

const NOT_A_KEYSTROKE =
  ChangeFlag.Author | ChangeFlag.AuthorId | ChangeFlag.Time | ChangeFlag.Count;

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
  for (const change of changes) encoder.steps(table, change, 0, table.span(change));
  return encoder.finish();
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

  private splices: SpliceEncoder | undefined = undefined;
  /** The root is not a string, but a void change (R12) must be written as it is. */
  private isStringRoot = true;
  /** The previous change's splice, if a run can go on from it. */
  private keystroke: Splice | undefined = undefined;
  // The keystrokes that continue the last written change. They are written when the run ends.
  private run = Run.None;
  private runLength = 0;

  constructor(private table: ChangeTable) {
    resetBuffers();
  }

  /**
   * Writes the steps of a record from `first` up to `end`. The records of one chunk may come from
   * several tables, if those number their actors alike.
   */
  steps(table: ChangeTable, change: number, first: number, end: number): void {
    this.table = table;
    for (let step = first; step < end; step++) this.change(change, step);
  }

  /** Frames what has been written. */
  finish(): Uint8Array {
    this.endRun();
    chunk.byte(MAGIC[0]);
    chunk.byte(MAGIC[1]);
    chunk.byte(this.splices ? 2 : 1);
    chunk.uint(text.length);
    chunk.uint(body.length);
    chunk.append(text);
    chunk.append(body);
    chunk.int32(crc32(chunk.bytes, 0, chunk.length));
    const bytes = chunk.bytes.slice(0, chunk.length);
    resetBuffers();
    return bytes;
  }

  private change(change: number, step: number): void {
    const { table } = this;
    const actor = table.actor(change);
    const seq = table.seq(change) + step;
    const start = table.start(change) + step;
    const count = table.opCount(change);
    const metadata = table.metadataOf(change);

    const hasDependencies =
      step === 0 && table.firstDependency(change) <= table.lastDependency(change);

    const flags =
      (actor === this.actor && seq === this.seq + 1 ? 0 : ChangeFlag.Name) |
      (start === this.nextCounter ? 0 : ChangeFlag.Start) |
      (hasDependencies ? ChangeFlag.Dependencies : 0) |
      (metadata?.author === undefined ? 0 : ChangeFlag.Author) |
      (metadata?.authorId === undefined ? 0 : ChangeFlag.AuthorId) |
      (metadata?.time === undefined ? 0 : ChangeFlag.Time) |
      (count === 1 ? 0 : ChangeFlag.Count);
    if (this.keystroke && flags === 0 && this.joinRun(this.keystroke, change, step)) return;
    if (this.keystroke) this.endRun();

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
    for (let op = table.firstOp(change); op <= last; op++) {
      if (table.ops.action(op) !== Action.Splice) this.operation(op);
      else this.splice(op, table.spliceIn(change, op, step), !(flags & NOT_A_KEYSTROKE));
    }
  }

  /** Counts the change as one more keystroke after `previous`, if it is that. */
  private joinRun(previous: Splice, change: number, step: number): boolean {
    const { table } = this;
    const op = table.lastOp(change);
    if (table.ops.action(op) !== Action.Splice || !this.isSameString(op)) return false;
    const next = table.spliceIn(change, op, step);
    const author = table.actors[this.actor];
    const run = isKeystroke(next) ? runWith(previous, this.run, next, author) : Run.None;
    if (run === Run.None) return false;
    text.text(next.text || DELETE_KEY);
    this.splices?.passRun(run, 1);
    this.keystroke = next;
    this.run = run;
    this.runLength++;
    this.seq++;
    this.nextCounter++;
    return true;
  }

  private endRun(): void {
    this.keystroke = undefined;
    if (this.run === Run.None) return;
    body.byte(ChangeFlag.Run | this.run);
    body.uint(this.runLength);
    this.run = Run.None;
    this.runLength = 0;
  }

  private splice(op: number, splice: Splice, mayStartRun: boolean): void {
    const isSameString = this.isSameString(op);
    body.byte(OpCode.Splice | spliceFlags(splice) | (isSameString ? 0 : SpliceFlag.String));
    if (!isSameString) this.id(Role.String, this.table.ops.object(op));
    this.isStringRoot = this.table.ops.object(op) === NONE;
    this.splices ??= new SpliceEncoder(body, text, (value) => this.string(value));
    this.splices.write(splice);
    this.splices.pass(splice, this.table.actors[this.actor]);
    if (mayStartRun && isKeystroke(splice)) this.keystroke = splice;
  }

  /** Whether a splice's string is the previous splice's. Before the first, that is the root. */
  private isSameString(op: number): boolean {
    const { table, previous } = this;
    const id = table.ops.object(op);
    if (id === NONE || this.isStringRoot) return id === NONE && this.isStringRoot;
    const isSameActor = table.idActor(id) === previous.actor[Role.String];
    return isSameActor && table.idCounter(id) === previous.counter[Role.String];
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
    default:
      if (typeof value === "string") return OpCode.String;
      if (typeof value === "number") return isSmallInteger(value) ? OpCode.Integer : OpCode.Float;
      return value === null ? OpCode.Null : value ? OpCode.True : OpCode.False;
  }
}

/** Whether `value` comes back from a zigzag integer unchanged. */
function isSmallInteger(value: number): boolean {
  return Number.isInteger(value) && Math.abs(value) < 2 ** 48 && !Object.is(value, -0);
}
