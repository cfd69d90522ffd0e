/**
 * The greatest number from `low` to `high` that passes `test`, where all that pass come before all
 * that fail. `low` is never tested, so it is also the answer if none passes.
 */
export function lastPassing(low: number, high: number, test: (at: number) => boolean): number {
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (test(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}
