/** Runs one job. To profile it: `node --expose-gc --cpu-prof build/bench/engine/worker.js JSON`. */
import { readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { answerJob } from "../report/isolate.js";
import { sample } from "../report/sampling.js";
import { type Job, type Result } from "./jobs.js";
import { LIBRARIES, WITH_MOVES } from "./libraries/library.js";
import * as large from "./workloads/large-tree.js";
import { concurrentAdds, concurrentMoves, concurrentReorders } from "./workloads/merges.js";

type TimedJob = Job & { limitSeconds?: number };

function time(
  job: TimedJob,
  trial: () => number,
  budgetMs = 1500,
  maxRuns?: number,
): Promise<Result> {
  // The rest of the limit is a margin for a run that takes longer than those before it.
  const limitMs = 750 * (job.limitSeconds ?? Infinity) - performance.now();
  return sample(trial, { budgetMs, limitMs, maxRuns });
}

async function work(job: Job): Promise<Result> {
  if ("library" in job) return compare(job);
  if ("variant" in job) {
    const { VARIANTS } = await import("./variants/variants.js");
    const { paperAdds, paperMoves } = await import("./workloads/paper.js");
    const workload = job.task === "paper-moves" ? paperMoves : paperAdds;
    const trial = workload(VARIANTS[job.variant].validity, job.count);
    return time(job, trial, job.count < 10_000 ? 500 : 2000);
  }
  const { growthMemory, growthTime, SHAPES } = await import("./workloads/growth.js");
  const shape = SHAPES[job.shape];
  if (job.task === "growth-memory") return { value: await growthMemory(shape, job.size), runs: 1 };
  return time(job, growthTime(shape, job.size));
}

async function compare(job: Extract<Job, { library: string }>): Promise<Result> {
  const library = await LIBRARIES[job.library]();
  const saved = (): Uint8Array => new Uint8Array(readFileSync(job.file));
  switch (job.task) {
    case "build":
      return time(job, large.build(library, job.size));
    case "save": {
      const [usual, small] = large.saveEdited(library, job.size);
      writeFileSync(job.file, usual);
      return { value: Math.min(gzipSync(usual).length, gzipSync(small).length), runs: 1 };
    }
    case "load":
      return time(job, large.loadAndRead(library, job.size, saved()));
    case "memory":
      return { value: await large.memory(library, job.size, saved()), runs: 1 };
    case "local-moves":
      return time(job, large.localMoves(library, job.size, saved()), 3000, 9);
    case "remote-move":
      return time(
        job,
        large.remoteMove(library, job.size, saved(), job.count),
        3000,
        job.count > 100 ? 9 : 300,
      );
    default: {
      let damage: string | undefined;
      const hasMoves = WITH_MOVES.includes(job.library);
      const subject = { library, hasMoves, reportDamage: (text: string) => (damage = text) };
      const merges = { moves: concurrentMoves, adds: concurrentAdds, reorders: concurrentReorders };
      const result = await time(job, merges[job.task](subject, job.count));
      return { ...result, damage };
    }
  }
}

await answerJob(work);
