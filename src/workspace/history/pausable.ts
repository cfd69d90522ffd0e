/** A long computation, which yields wherever it may be paused. The document may change meanwhile. */
export type Pausable<Result> = Generator<undefined, Result>;

/** Runs a computation without pausing. */
export function runToEnd<Result>(computation: Pausable<Result>): Result {
  for (;;) {
    const step = computation.next();
    if (step.done) return step.value;
  }
}
