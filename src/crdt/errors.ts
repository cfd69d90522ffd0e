export type EditErrorCode =
  | "unknown-id"
  | "not-an-object"
  | "not-a-string"
  | "bad-key"
  | "out-of-range"
  | "cycle"
  | "not-json"
  | "bad-argument"
  | "bad-moment";

/** A call that the document cannot carry out. The document is unchanged. */
export class EditError extends Error {
  override readonly name = "EditError";

  constructor(
    readonly code: EditErrorCode,
    message: string,
  ) {
    super(message);
  }
}

export type BatchErrorCode =
  "damaged" | "newer-format" | "actor-reused" | "too-much-waiting" | "too-large";

/** A batch that was refused whole. The document is as it was. */
export class BatchError extends Error {
  override readonly name = "BatchError";

  constructor(
    readonly code: BatchErrorCode,
    message: string,
  ) {
    super(message);
  }
}

export function damaged(cause: string): BatchError {
  return new BatchError("damaged", `The batch is damaged: ${cause}.`);
}
