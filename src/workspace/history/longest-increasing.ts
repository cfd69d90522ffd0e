/** A longest increasing subsequence of distinct numbers, by patience sorting. */
export function longestIncreasing(numbers: readonly number[]): Set<number> {
  /** By length - 1: the least number that ends a subsequence of that length. */
  const ends: number[] = [];
  const before = new Map<number, number | undefined>();
  for (const number of numbers) {
    let low = 0;
    for (let high = ends.length; low < high;) {
      const middle = (low + high) >> 1;
      if (ends[middle] < number) low = middle + 1;
      else high = middle;
    }
    before.set(number, low > 0 ? ends[low - 1] : undefined);
    ends[low] = number;
  }
  const increasing = new Set<number>();
  for (let at = ends.at(-1); at !== undefined; at = before.get(at)) increasing.add(at);
  return increasing;
}
