/** A stored file's bytes do not match its hash, or are gone or unreadable. */
export class DamagedFileError extends Error {
  override readonly name = "DamagedFileError";

  constructor(
    readonly kind: "damaged" | "missing",
    options?: ErrorOptions,
  ) {
    super(kind === "missing" ? "The file is gone." : "The file does not match its hash.", options);
  }
}
