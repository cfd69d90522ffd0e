/** A fault in how the relay was started, which the command line reports as one line. */
export class OperatorError extends Error {
  override readonly name = "OperatorError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` that Node and database drivers put on their errors. */
export function codeOf(error: unknown): unknown {
  return error instanceof Error && "code" in error ? error.code : undefined;
}
