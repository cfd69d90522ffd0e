/** What the encoder and the decoder agree on. `docs/formats.md` describes the bytes in full. */
import { Target } from "../op-table.js";

/** "RG" */
export const MAGIC = [0x52, 0x47] as const;
/** The newest format. A chunk is in format 1 unless it has a splice. */
export const FORMAT_VERSION = 2;

export const MAX_COUNTER = 0x7fffffff;
/** Less than the greatest JavaScript date, whose deltas would lose digits. */
export const MAX_TIME = 2 ** 48;

/** The bits of a change's first byte. Each says that a field follows. */
export const enum ChangeFlag {
  /** Without it, the change is the next one by the previous change's actor. */
  Name = 1,
  /** Without it, the counters go on from the previous change's. */
  Start = 2,
  Dependencies = 4,
  Author = 8,
  AuthorId = 16,
  Time = 32,
  /** Without it, the change has one operation. */
  Count = 64,
  /** Not a change, but more keystrokes after the previous one. The low bits say what kind. */
  Run = 128,
}

/** A run's deletes each take a unit of the text, so that no input has more changes than bytes. */
export const DELETE_KEY = "\b";

/** What an operation does, and to what kind of value: the low four bits of its first byte. */
export const enum OpCode {
  MakeMap,
  MakeList,
  Move,
  Delete,
  Null,
  False,
  True,
  Integer,
  Float,
  String,
  Splice,
}

/** The high four bits of a splice's first byte. */
export const enum SpliceFlag {
  Inserts = 16,
  Left = 32,
  Deletes = 64,
  /** Without it, the string is the previous splice's. */
  String = 128,
}

export const OP_CODE_MASK = 15;
/** The next two bits hold the target. */
export const TARGET_SHIFT = 4;
export const HAS_PREDECESSORS = 64;

/** An ID is written as its distance from the previous ID that had the same role. */
export const enum Role {
  Map,
  List,
  Position,
  From,
  Predecessor,
  String,
}

export function objectRole(target: Target): Role {
  return target === Target.Key ? Role.Map : Role.List;
}

/** The previous ID in each role. */
export class PreviousIds {
  readonly counter = [0, 0, 0, 0, 0, 0];
  /** An index into the batch's actors; -1 until the role has had one. */
  readonly actor = [-1, -1, -1, -1, -1, -1];
}
