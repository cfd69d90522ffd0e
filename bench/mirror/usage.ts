/** What other processes use, read from Linux's `/proc`. */
import { readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import type { ServerProcess } from "../../server/testing/server-process.js";

const TICK_MS = 10;
const REST = { watchMs: 500, cpuMs: 20, tries: 120 };

export function memoryOf({ child }: ServerProcess, field: "VmRSS" | "VmHWM"): number {
  const status = readFileSync(`/proc/${child.pid}/status`, "utf8");
  return 1024 * Number(new RegExp(`${field}:\\s*(\\d+)`).exec(status)?.[1]);
}

/** The processor time that they use together in the next `ms`. */
export async function cpuMsDuring(
  ms: number,
  processes: readonly ServerProcess[],
): Promise<number> {
  const total = (): number => processes.reduce((sum, each) => sum + cpuMsOf(each), 0);
  const before = total();
  await setTimeout(ms);
  return total() - before;
}

/** So that no step pays for the end of the one before. It waits a minute at most. */
export async function untilAtRest(processes: readonly ServerProcess[]): Promise<void> {
  for (let tries = 0; tries < REST.tries; tries++) {
    if ((await cpuMsDuring(REST.watchMs, processes)) <= REST.cpuMs) return;
  }
}

function cpuMsOf({ child }: ServerProcess): number {
  const stat = readFileSync(`/proc/${child.pid}/stat`, "utf8");
  const [user, system] = stat
    .slice(stat.lastIndexOf(")") + 2)
    .split(" ")
    .slice(11, 13);
  return TICK_MS * (Number(user) + Number(system));
}
