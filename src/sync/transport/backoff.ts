const FIRST_MS = 250;
const LONGEST_MS = 5000;
/** A relay that says "too much" this many times in a row is left alone until someone asks. */
const MAX_OVERLOADS = 5;

/** The growing, jittered waits between attempts, so that clients do not all return at once. */
export class Backoff {
  private failures = 0;
  private overloads = 0;

  constructor(private readonly scale = 1) {}

  /** How long to wait before trying again, or undefined to give up. */
  next(isOverload = false): number | undefined {
    if (isOverload && ++this.overloads >= MAX_OVERLOADS) return undefined;
    const ceiling = Math.min(LONGEST_MS, FIRST_MS * 2 ** this.failures++);
    return this.scale * ceiling * (0.5 + Math.random() / 2);
  }

  reset(): void {
    this.failures = this.overloads = 0;
  }
}
