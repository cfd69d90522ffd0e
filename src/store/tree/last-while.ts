/** As `findLast`, by halving. `isEarly` must hold of all items up to some point, and of none after. */
export function lastWhile<Item>(
  items: readonly Item[],
  isEarly: (item: Item) => boolean,
): Item | undefined {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isEarly(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low > 0 ? items[low - 1] : undefined;
}
