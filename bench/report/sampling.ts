import { setImmediate } from "node:timers/promises";

export interface Measurement {
  readonly value: number;
  /** How many runs `value` is the median of. */
  readonly runs: number;
}

export interface Effort {
  /** After the first, runs go on for this long, their set-up and checks included. */
  readonly budgetMs: number;
  /** Past the budget they go on until there are enough, if the next one should end by this time. */
  readonly limitMs: number;
  /** For trials that share a growing document, so that a fast library does not outgrow a slow one. */
  readonly maxRuns?: number;
}

/** A median of fewer runs than this is marked as rough. */
export const ENOUGH_RUNS = 3;

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** How many milliseconds `work` takes, and what it returns. */
export function timed<Result>(work: () => Result): [ms: number, result: Result] {
  const start = performance.now();
  const result = work();
  return [performance.now() - start, result];
}

/**
 * Repeats `trial` and takes the median of what it returns. The first third of the runs are the
 * warm-up and do not count, unless there was time for only one.
 */
export async function sample(
  trial: () => number | Promise<number>,
  { budgetMs, limitMs, maxRuns = Infinity }: Effort,
): Promise<Measurement> {
  const values: number[] = [];
  const start = performance.now();
  let firstEnd = 0;
  for (let isDone = false; !isDone;) {
    values.push(await trial());
    // Finalizers, which free WebAssembly memory, only run between tasks.
    await setImmediate();
    const elapsed = performance.now() - start;
    firstEnd ||= elapsed;
    const hasEnough = values.length > ENOUGH_RUNS && elapsed - firstEnd > budgetMs;
    isDone = hasEnough || values.length === maxRuns || elapsed + elapsed / values.length > limitMs;
  }
  const warmUp = values.length === 1 ? 0 : Math.max(1, Math.floor(values.length / 3));
  return { value: median(values.slice(warmUp)), runs: values.length - warmUp };
}

/** The process's memory, once its garbage is gone. Needs `--expose-gc`, which `runIsolated` sets. */
export async function settledMemory(): Promise<NodeJS.MemoryUsage> {
  if (!globalThis.gc) throw new Error("Run Node with --expose-gc to measure memory.");
  // Buffers and finalizers are released some time after the collection that finds them dead.
  for (let round = 0; round < 3; round++) {
    globalThis.gc();
    await setImmediate();
  }
  return process.memoryUsage();
}
