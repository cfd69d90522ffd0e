/** A broken upload loses no more than this. It is also what many proxies take in one request. */
export const PART_BYTES = 1 << 20;

/** How many whole parts of a file are sent ahead of the request that ends it. */
export function leadingParts(size: number): number {
  return Math.max(0, Math.ceil(size / PART_BYTES) - 1);
}
