import { BatchError, damaged } from "../errors.js";
import { Action, Target } from "../op-table.js";
import { NONE } from "../table.js";
import { isKeystroke, keystrokeOf, lengthen, Run } from "../text/keystrokes.js";
import type { Metadata, Scalar, Splice } from "../types.js";
import type { ValueRef } from "../values.js";
import { Batch, type BatchId } from "./batch.js";
import { ByteReader, unzigzag } from "./bytes.js";
import { crc32 } from "./crc32.js";
import {
  ChangeFlag,
  FORMAT_VERSION,
  HAS_PREDECESSORS,
  MAGIC,
  MAX_COUNTER,
  MAX_TIME,
  objectRole,
  OP_CODE_MASK,
  OpCode,
  PreviousIds,
  Role,
  SpliceFlag,
  TARGET_SHIFT,
} from "./layout.js";
import { checkIndex, SpliceDecoder } from "./splices.js";

const LARGE_BODY = 1 << 16;

/**
 * Appends the changes in `bytes` to `batch`. Chunks that are joined end to end are a batch too,
 * which lets a relay or a store combine them without decoding anything.
 *
 * Each change gets a record of its own, unless `keepsRuns` is set.
 */
export function decodeBatch(bytes: Uint8Array, batch: Batch, keepsRuns = false): void {
  // Unlike `instanceof`, this also accepts arrays that were made in another realm.
  if (!ArrayBuffer.isView(bytes) || bytes.BYTES_PER_ELEMENT !== 1) {
    throw new BatchError("damaged", "A batch must be a Uint8Array.");
  }
  const reader = new ByteReader(bytes);
  do decodeChunk(reader, batch, keepsRuns);
  while (reader.at < bytes.length);
}

/** A batch in which each change has a record of its own. */
export function withoutRuns(bytes: Uint8Array): Batch {
  const batch = new Batch();
  decodeBatch(bytes, batch);
  return batch;
}

/** The format that a reader of this batch must know. It reads only the chunks' heads. */
export function formatOf(bytes: Uint8Array): number {
  const reader = new ByteReader(bytes);
  let format = 1;
  while (reader.at < bytes.length) {
    format = Math.max(format, readVersion(reader));
    const size = reader.uint() + reader.uint();
    reader.at += size + 4;
  }
  return format;
}

function readVersion(reader: ByteReader): number {
  if (reader.byte() !== MAGIC[0] || reader.byte() !== MAGIC[1]) {
    throw damaged("it does not start as a Regraft batch does");
  }
  const version = reader.byte();
  if (version > FORMAT_VERSION) {
    throw new BatchError(
      "newer-format",
      `The batch is in format ${version}, and this Regraft reads up to ${FORMAT_VERSION}. Upgrade it.`,
    );
  }
  if (version === 0) throw damaged("it has no format version");
  return version;
}

function decodeChunk(reader: ByteReader, batch: Batch, keepsRuns: boolean): void {
  const start = reader.at;
  const version = readVersion(reader);
  const textSize = reader.uint();
  const bodySize = reader.uint();
  const textStart = reader.at;
  const end = textStart + textSize + bodySize;
  reader.at = end;
  if (reader.int32() !== crc32(reader.bytes, start, end)) throw damaged("its checksum is wrong");

  // The checksum has just been read from behind the body, so that many bytes really are there.
  if (bodySize > LARGE_BODY) batch.expect(bodySize);
  reader.at = textStart;
  reader.end = textStart + textSize;
  batch.strings.begin(reader.text(textSize));
  const decoder = new ChunkDecoder(reader, batch, version, keepsRuns);
  reader.end = end;
  while (reader.at < end) decoder.change();
  reader.at = end + 4;
  reader.end = reader.bytes.length;
}

class ChunkDecoder {
  private readonly previous = new PreviousIds();
  private actor = -1;
  private seq = 0;
  private nextCounter = 1;
  private time = 0;
  private splices: SpliceDecoder | undefined = undefined;
  /** The previous splice's string. */
  private spliced: BatchId = NONE;
  /** The previous change's splice, if that is all there is to it. A run can go on from it. */
  private loneSplice: Splice | undefined = undefined;

  constructor(
    private readonly reader: ByteReader,
    private readonly batch: Batch,
    private readonly version: number,
    private readonly keepsRuns: boolean,
  ) {}

  change(): void {
    const { reader, batch } = this;
    const flags = reader.byte();
    if (flags & ChangeFlag.Run) return this.run(flags - ChangeFlag.Run);

    if (flags & ChangeFlag.Name) {
      this.actor = this.readActor();
      this.seq = this.readSeq();
    } else if (this.actor < 0 || ++this.seq > MAX_COUNTER) throw damaged("a change has no name");

    const start = this.nextCounter + (flags & ChangeFlag.Start ? unzigzag(reader.longUint()) : 0);
    for (let left = flags & ChangeFlag.Dependencies ? reader.uint() : 0; left > 0; left--) {
      batch.addDependency(this.readActor(), this.readSeq());
    }
    const metadata = this.metadata(flags);
    const count = flags & ChangeFlag.Count ? reader.uint() : 1;
    if (start < 1 || start + count > MAX_COUNTER) throw damaged("a counter is out of range");

    this.loneSplice = undefined;
    for (let left = count; left > 0; left--) this.operation();
    batch.closeChange(this.actor, this.seq, start, metadata);
    this.nextCounter = start + count;
    if (count !== 1 || metadata) this.loneSplice = undefined;
  }

  /** More keystrokes after the previous change, which must be one. */
  private run(run: Run): void {
    const { batch, splices, loneSplice: first } = this;
    const { ops } = batch;
    if (!splices || run === Run.None || run > Run.Deleting)
      throw damaged("a change has an unknown flag");
    if (!first || !isKeystroke(first) || (first.text !== "") !== (run === Run.Typing)) {
      throw damaged("a run of keystrokes goes on from none");
    }

    const keys = batch.strings.take(this.reader.uint());
    const steps = keys.length;
    if (steps === 0 || Math.max(this.seq, this.nextCounter) + steps > MAX_COUNTER) {
      throw damaged("a counter is out of range");
    }
    const from = run === Run.Typing ? first.index : first.deleted[0].index;
    checkIndex(run === Run.Backspacing ? from - steps : from + steps);

    const author = batch.actors[this.actor];
    const whole = lengthen(first, run, keys, steps);
    if (this.keepsRuns) {
      ops.setRun(whole, run);
      batch.widen(steps);
      batch.hasRuns = true;
    } else {
      for (let step = 1; step <= steps; step++) {
        ops.appendSplice(this.spliced, keystrokeOf(whole, run, step, author), Run.None);
        batch.closeChange(this.actor, this.seq + step, this.nextCounter + step - 1, undefined);
      }
    }
    splices.passRun(run, steps);
    this.seq += steps;
    this.nextCounter += steps;
    this.loneSplice = undefined;
  }

  private splice(header: number): void {
    const { batch } = this;
    this.splices ??= new SpliceDecoder(this.reader, batch.strings);
    if (header & SpliceFlag.String) this.spliced = this.id(Role.String);
    const splice = (this.loneSplice = this.splices.read(header));
    this.splices.pass(splice, batch.actors[this.actor]);
    batch.ops.appendSplice(this.spliced, splice, Run.None);
  }

  private metadata(flags: number): Metadata | undefined {
    if (!(flags & (ChangeFlag.Author | ChangeFlag.AuthorId | ChangeFlag.Time))) return undefined;
    const metadata: { author?: string; authorId?: string; time?: number } = {};
    if (flags & ChangeFlag.Author) metadata.author = this.string();
    if (flags & ChangeFlag.AuthorId) metadata.authorId = this.string();
    if (flags & ChangeFlag.Time) {
      metadata.time = this.time += unzigzag(this.reader.longUint());
      if (this.time < 0 || this.time > MAX_TIME) throw damaged("a time is out of range");
    }
    return metadata;
  }

  private operation(): void {
    const { reader } = this;
    const { ops, strings } = this.batch;
    const header = reader.byte();
    const code: OpCode = header & OP_CODE_MASK;
    if (code === OpCode.Splice && this.version > 1) return this.splice(header);
    const target: Target = (header >> TARGET_SHIFT) & 3;
    if (header >= 2 * HAS_PREDECESSORS || (code === OpCode.Delete) !== (target === Target.None)) {
      throw damaged("an operation is of no known kind");
    }

    let object: BatchId = NONE;
    let slot = 0;
    if (target !== Target.None) {
      object = this.id(objectRole(target));
      slot = target === Target.Key ? strings.key(reader.uint()) : this.id(Role.Position);
    }

    if (code === OpCode.Move) ops.append(Action.Move, target, object, slot, this.id(Role.From));
    else if (code === OpCode.MakeMap) ops.append(Action.MakeMap, target, object, slot, 0);
    else if (code === OpCode.MakeList) ops.append(Action.MakeList, target, object, slot, 0);
    else if (code === OpCode.Delete) ops.append(Action.Delete, target, object, slot, 0);
    else ops.append(Action.Put, target, object, slot, this.value(code));

    for (let left = header & HAS_PREDECESSORS ? reader.uint() : 0; left > 0; left--) {
      ops.addPredecessor(this.id(Role.Predecessor));
    }
  }

  private value(code: OpCode): ValueRef {
    const { ops, strings } = this.batch;
    return code === OpCode.String
      ? strings.value(this.reader.uint())
      : ops.values.add(this.scalar(code));
  }

  private scalar(code: OpCode): Scalar {
    switch (code) {
      case OpCode.Null:
        return null;
      case OpCode.False:
        return false;
      case OpCode.True:
        return true;
      case OpCode.Integer:
        return unzigzag(this.reader.longUint());
      case OpCode.Float: {
        const value = this.reader.float();
        if (!Number.isFinite(value)) throw damaged("a number is not finite");
        return value;
      }
      default:
        throw damaged("a value is of no known kind");
    }
  }

  private id(role: Role): BatchId {
    const code = this.reader.longUint() - 1;
    if (code < 0) return NONE;
    const { previous } = this;
    const isNewActor = code & 1;
    if (isNewActor) previous.actor[role] = this.readActor();
    const counter = previous.counter[role] + unzigzag((code - isNewActor) / 2);
    if (counter < 1 || counter > MAX_COUNTER || previous.actor[role] < 0) {
      throw damaged("an ID is out of range");
    }
    previous.counter[role] = counter | 0;
    return this.batch.addId(previous.actor[role], counter | 0);
  }

  private readSeq(): number {
    const seq = this.reader.uint();
    if (seq === 0) throw damaged("a change is numbered 0");
    return seq;
  }

  private readActor(): number {
    return this.batch.strings.actor(this.reader.uint());
  }

  private string(): string {
    return this.batch.strings.string(this.reader.uint());
  }
}
