/** What the main process asks of a worker, and what it gets back. */
import { runIsolated } from "../report/isolate.js";
import { ENOUGH_RUNS, type Measurement } from "../report/sampling.js";
import { formatMs } from "../report/units.js";
import type { LibraryName } from "./libraries/library.js";
import type { VariantName } from "./variants/variants.js";
import type { ShapeName } from "./workloads/growth.js";

export type LibraryTask =
  | { task: "moves" | "adds" | "reorders"; count: number }
  | { task: "build" | "save" | "load" | "memory" | "local-moves"; size: number }
  | { task: "remote-move"; size: number; count: number };

export type Job =
  /** `file` is where the task "save" leaves the large tree for those that follow. */
  | (LibraryTask & { library: LibraryName; file: string })
  | { task: "paper-moves" | "paper-adds"; variant: VariantName; count: number }
  | { task: "growth-time" | "growth-memory"; shape: ShapeName; size: number };

export interface Result extends Measurement {
  readonly damage?: string;
}

/** A job's process is ended after this long, its set-up and checks included. */
export const LIMIT_SECONDS = Number(process.env.BENCH_LIMIT ?? 15);

/** Undefined if the job ran out of time. */
export async function run(job: Job, limitSeconds = LIMIT_SECONDS): Promise<Result | undefined> {
  return runIsolated<Result>(
    new URL("worker.js", import.meta.url),
    { ...job, limitSeconds },
    1000 * limitSeconds,
  );
}

/** A time for a table. It is marked if it rests on few runs. */
export function timeCell(result: Result | undefined): string {
  if (!result) return "out of time";
  return `${formatMs(result.value)}${result.runs < ENOUGH_RUNS ? " †" : ""}`;
}
