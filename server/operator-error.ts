/** A fault in how a command was run, which the command line reports as one line. */
export class OperatorError extends Error {
  override readonly name = "OperatorError";
}

export function newerSchema(place: string, found: number, known: number): OperatorError {
  return new OperatorError(
    `${place} has schema ${found}, and this Regraft knows up to ${known}. Upgrade it.`,
  );
}

export function messageOf(error: unknown): string {
  // Node reports a host that has several addresses this way, with no message of its own.
  if (error instanceof AggregateError) return error.errors.map(messageOf).join("; ");
  return error instanceof Error ? error.message : String(error);
}

/** The `code` that Node and database drivers put on their errors. */
export function codeOf(error: unknown): unknown {
  return error instanceof Error && "code" in error ? error.code : undefined;
}
