const FIRST_MS = 250;
const LONGEST_MS = 5000;
/** A relay that says "too much" this many times in a row is left alone until someone asks. */
const MAX_OVERLOADS = 5;

export interface RetryOptions {
  /** Multiplies the waits between attempts. */
  readonly backoffScale?: number;
  /** Gives up when attempts have failed for this long. Without it, only overload ends them. */
  readonly patienceMs?: number;
}

/** The growing, jittered waits between attempts, so that clients do not all return at once. */
export class Backoff {
  private failures = 0;
  private overloads = 0;
  private firstFailure = 0;

  constructor(private readonly options: RetryOptions) {}

  /** How long to wait before trying again, or undefined to give up. */
  next(isOverload = false): number | undefined {
    const { backoffScale = 1, patienceMs } = this.options;
    if (this.failures === 0) this.firstFailure = performance.now();
    const isSpent =
      patienceMs === undefined
        ? isOverload && ++this.overloads >= MAX_OVERLOADS
        : performance.now() - this.firstFailure > patienceMs;
    if (isSpent) return undefined;
    const ceiling = Math.min(LONGEST_MS, FIRST_MS * 2 ** this.failures++);
    return backoffScale * ceiling * (0.5 + Math.random() / 2);
  }

  reset(): void {
    this.failures = this.overloads = 0;
  }
}
