/** A long computation, which yields wherever it may be paused. The document may change meanwhile. */
export type Work<Result> = Generator<undefined, Result>;

/** Does it all at once. */
export function finish<Result>(work: Work<Result>): Result {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}
