export * from "./batches.js";
export { ChangeLog, type LoggedChange } from "./change-log.js";
export { Doc, type DocOptions } from "./doc.js";
export { EditError, type EditErrorCode } from "./errors.js";
export type { JsonInput } from "./json-input.js";
export type { Location } from "./reader.js";
export type { Transaction } from "./transaction.js";
export {
  type Change,
  formatId,
  type Id,
  type Json,
  type JsonMap,
  type Metadata,
  type MoveFate,
  type Operation,
  parseId,
  ROOT,
  type Scalar,
  type Slot,
} from "./types.js";
export type { Subscriber, Update } from "./updates.js";
