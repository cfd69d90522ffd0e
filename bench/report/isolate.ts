/** Runs each job in a process of its own, so that none inherits another's heap or compiled code. */
import { fork } from "node:child_process";

/** What the worker at `script` answers to `job`, or undefined if it is still busy after `limitMs`. */
export function runIsolated<Result>(
  script: URL,
  job: unknown,
  limitMs: number,
): Promise<Result | undefined> {
  return new Promise((resolve, reject) => {
    const child = fork(script, [JSON.stringify(job)], {
      execArgv: [...process.execArgv, "--expose-gc"],
      timeout: limitMs,
      killSignal: "SIGKILL",
    });
    let result: Result | undefined;
    // The caller and its worker are two halves of one program, and agree on the type.
    child.on("message", (message) => (result = message as Result));
    child.on("error", reject);
    child.on("close", (code, signal) => {
      if (result !== undefined || child.killed) resolve(result);
      else reject(new Error(`${JSON.stringify(job)} failed with ${signal ?? String(code)}.`));
    });
  });
}

/** The worker's half. Started by hand, with the job's JSON as its argument, it prints the result. */
export async function answerJob(work: (job: never) => Promise<object>): Promise<void> {
  const result = await work(JSON.parse(process.argv[2]) as never);
  if (process.send) process.send(result, () => process.exit());
  else console.log(result);
}
