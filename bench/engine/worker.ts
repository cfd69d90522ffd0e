/** The process in which one job runs. It loads no library but the one that it measures. */
import { readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { serveTrials, settledMemory, type Trial } from "../report/sampling.js";
import type { Job } from "./jobs.js";
import { LIBRARIES, WITH_MOVES } from "./libraries/index.js";
import * as large from "./workloads/large-tree.js";
import { concurrentAdds, concurrentMoves, concurrentReorders } from "./workloads/merges.js";

async function libraryTrial(
  job: Extract<Job, { library: string }>,
  reportDamage: (damage: string) => void,
): Promise<Trial> {
  const library = await LIBRARIES[job.library]();
  const subject = { library, hasMoves: WITH_MOVES.includes(job.library), reportDamage };
  const saved = (): Uint8Array => new Uint8Array(readFileSync(job.file));
  switch (job.task) {
    case "moves":
      return concurrentMoves(subject, job.count);
    case "adds":
      return concurrentAdds(subject, job.count);
    case "reorders":
      return concurrentReorders(subject, job.count);
    case "build":
      return large.build(library, job.size);
    case "save":
      return () => {
        const forms = large.saveEdited(library, job.size);
        writeFileSync(job.file, forms[0]);
        return Math.min(...forms.map((form) => gzipSync(form).length));
      };
    case "load":
      return large.loadAndRead(library, job.size, saved());
    case "memory":
      return () => large.memory(library, job.size, saved());
    case "local-moves":
      return large.localMoves(library, job.size, saved());
    case "remote-move":
      return large.remoteMove(library, job.size, saved(), job.count);
  }
}

async function typingTrial(job: Extract<Job, { typist: string }>): Promise<Trial> {
  const typing = await import("./workloads/typing.js");
  const [library, trace] = [await LIBRARIES[job.typist](), typing.traceAt(job.trace)];
  const saved = job.task.includes("load") && new Uint8Array(readFileSync(job.file));
  const make = saved ? () => library.text(saved) : typing.typeIn(library, trace);
  if (job.task.endsWith("memory")) return () => typing.memory(library, make, trace);
  if (job.task === "typing-size") {
    const text = make();
    writeFileSync(job.file, text.save());
    return () => typing.gzippedSize(text);
  }
  // Reading the recording has left garbage, which is not the library's to collect.
  await settledMemory();
  return typing.time(make, trace);
}

serveTrials(async (job: Job, leaveNote) => {
  if ("typist" in job) return typingTrial(job);
  if ("library" in job) return libraryTrial(job, leaveNote);
  if ("variant" in job) {
    const { VARIANTS } = await import("./variants/variants.js");
    const { paperAdds, paperMoves } = await import("./workloads/paper.js");
    const workload = job.task === "paper-moves" ? paperMoves : paperAdds;
    return workload(VARIANTS[job.variant].validity, job.count);
  }
  const { growthMemory, growthTime, SHAPES } = await import("./workloads/growth.js");
  const shape = SHAPES[job.shape];
  if (job.task === "growth-time") return growthTime(shape, job.size);
  return () => growthMemory(shape, job.size);
});
