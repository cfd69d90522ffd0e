import { setImmediate } from "node:timers/promises";
import { Isolated, serve } from "./isolate.js";

/** One run, which checks its own result and returns what it measured. */
export type Trial = () => number | Promise<number>;

export interface Measurement {
  readonly value: number;
  /** How many runs `value` is the median of. */
  readonly runs: number;
  /** What the job had to say besides. */
  readonly note?: string;
}

export interface Effort {
  /** After its first turn, a job runs for this long, its set-ups and checks included. */
  readonly budgetMs: number;
  /** A job that needs more runs to have enough goes on up to this time, and is ended at it. */
  readonly limitMs: number;
  readonly maxRuns?: number;
}

interface Turn {
  readonly job: unknown;
  readonly maxRuns: number;
}

interface TurnResult {
  readonly values: number[];
  /** How long its last run took, with set-up and checks. */
  readonly lastRunMs: number;
  readonly note?: string;
}

/** A turn is at least one run, and as many more as start within this time. */
const TURN_MS = 100;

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

/** One job's process and its runs so far. */
class JobRunner {
  isDone = false;
  private readonly process: Isolated<Turn, TurnResult>;
  private readonly values: number[] = [];
  private note: string | undefined;
  private busyMs = 0;
  private firstTurnMs = 0;

  constructor(
    script: URL,
    private readonly job: unknown,
    private readonly effort: Effort,
  ) {
    this.process = new Isolated(script);
  }

  async takeTurn(): Promise<void> {
    const { job, values } = this;
    const { budgetMs, limitMs, maxRuns = 1e6 } = this.effort;
    const start = performance.now();
    const turn = { job, maxRuns: maxRuns - values.length };
    const result = await this.process.ask(turn, limitMs - this.busyMs);
    this.busyMs += performance.now() - start;
    this.firstTurnMs ||= this.busyMs;
    values.push(...(result?.values ?? []));
    this.note ??= result?.note;

    const hasEnough = values.length > ENOUGH_RUNS && this.busyMs - this.firstTurnMs > budgetMs;
    const hasTime = result !== undefined && this.busyMs + result.lastRunMs < limitMs;
    this.isDone = hasEnough || !hasTime || values.length === maxRuns;
    if (this.isDone) await this.process.close();
  }

  /** The first third of the runs are the warm-up and do not count, unless there was only one. */
  measurement(): Measurement | undefined {
    const { values, note } = this;
    if (values.length === 0) return undefined;
    const warmUp = values.length === 1 ? 0 : Math.max(1, Math.floor(values.length / 3));
    return { value: median(values.slice(warmUp)), runs: values.length - warmUp, note };
  }
}

/**
 * Measures jobs that are to be compared, each in its own process of `script`, which must call
 * `serveTrials`. They take turns, one at a time, so that a slow spell of the machine hits them alike.
 * A job that finished no run within the limit has no measurement.
 */
export async function sampleInTurns(
  script: URL,
  jobs: readonly unknown[],
  effort: Effort,
): Promise<(Measurement | undefined)[]> {
  const runners = jobs.map((job) => new JobRunner(script, job, effort));
  while (runners.some((runner) => !runner.isDone)) {
    for (const runner of runners) if (!runner.isDone) await runner.takeTurn();
  }
  return runners.map((runner) => runner.measurement());
}

/** The worker's half of `sampleInTurns`. `prepare` is called once. */
export function serveTrials(
  prepare: (job: never, leaveNote: (note: string) => void) => Promise<Trial>,
): void {
  let trial: Trial | undefined;
  let note: string | undefined;
  serve(async ({ job, maxRuns }: Turn): Promise<TurnResult> => {
    trial ??= await prepare(job as never, (text) => (note = text));
    const values: number[] = [];
    const end = performance.now() + TURN_MS;
    for (;;) {
      const start = performance.now();
      values.push(await trial());
      // Finalizers, which free WebAssembly memory, only run between tasks.
      await setImmediate();
      const now = performance.now();
      if (now > end || values.length === maxRuns) return { values, lastRunMs: now - start, note };
    }
  });
}

/** The process's memory, once its garbage is gone. Needs `--expose-gc`, which `Isolated` sets. */
export async function settledMemory(): Promise<NodeJS.MemoryUsage> {
  if (!globalThis.gc) throw new Error("Run Node with --expose-gc to measure memory.");
  // Buffers and finalizers are released some time after the collection that finds them dead.
  for (let round = 0; round < 3; round++) {
    globalThis.gc();
    await setImmediate();
  }
  return process.memoryUsage();
}
