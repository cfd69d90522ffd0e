/** What the main process asks of a worker, and what it gets back. */
import { type Effort, ENOUGH_RUNS, type Measurement, sampleInTurns } from "../report/sampling.js";
import { formatMs } from "../report/units.js";
import type { LibraryName, WITH_TEXT } from "./libraries/index.js";
import type { VariantName } from "./variants/variants.js";
import type { ShapeName } from "./workloads/growth.js";

export type LibraryTask =
  | { task: "moves" | "adds" | "reorders"; count: number }
  | { task: "build" | "save" | "load" | "memory" | "local-moves"; size: number }
  | { task: "remote-move"; size: number; count: number };

export type TypingTask = `typing-${"size" | "replay" | "load" | "replay-memory" | "load-memory"}`;

export type Job =
  /** `file` is where "typing-size" leaves the text for those that load it. */
  | {
      task: TypingTask;
      typist: (typeof WITH_TEXT)[number];
      trace: string | undefined;
      file: string;
    }
  /** `file` is where the task "save" leaves the large tree for those that follow. */
  | (LibraryTask & { library: LibraryName; file: string })
  | { task: "paper-moves" | "paper-adds"; variant: VariantName; count: number }
  | { task: "growth-time" | "growth-memory"; shape: ShapeName; size: number };

/** Undefined if the job ran out of time. */
export type Result = Measurement | undefined;

/** The time that a job gets, its set-up and checks included. */
export const LIMIT_MS = 1000 * Number(process.env.BENCH_LIMIT ?? 12);

/** Measures jobs that are to be compared with each other. */
export function run(jobs: readonly Job[], effort?: Partial<Effort>): Promise<Result[]> {
  const worker = new URL("worker.js", import.meta.url);
  return sampleInTurns(worker, jobs, { budgetMs: 1500, limitMs: LIMIT_MS, ...effort });
}

/** A time for a table. It is marked if it rests on few runs. */
export function timeCell(result: Result): string {
  if (!result) return "out of time";
  return `${formatMs(result.value)}${result.runs < ENOUGH_RUNS ? " †" : ""}`;
}
