export * from "./batches.js";
export { ChangeLog, type LoggedChange } from "./change-log.js";
export { type ApplyOptions, type ChangeOptions, Doc, type DocOptions, type Edit } from "./doc.js";
export { EditError, type EditErrorCode } from "./errors.js";
export type { JsonInput } from "./json-input.js";
export type { Location } from "./reader.js";
export type { Frozen, TypedTransaction, ValueOf } from "./shape.js";
export type { TextPosition } from "./text/positions.js";
export type { DocTransaction, Transaction } from "./transaction.js";
export {
  type Change,
  type Character,
  type CharacterRange,
  formatId,
  type Id,
  type Json,
  type JsonMap,
  type Metadata,
  type MoveFate,
  type Operation,
  parseId,
  type Placement,
  ROOT,
  type Scalar,
  type Slot,
  type Splice,
} from "./types.js";
export type { Obstacle, TextSelection } from "./undo/reverser.js";
export type { Direction, Reversal, UndoOptions } from "./undo/undo-manager.js";
export { UndoManager } from "./undo/undo-manager.js";
export type { PatchSubscriber, Subscriber, Update } from "./updates.js";
export type { Patch } from "./view/patches.js";
export { idOf } from "./view/snapshots.js";
