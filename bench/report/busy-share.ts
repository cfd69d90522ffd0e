import { cpus } from "node:os";
import { setTimeout } from "node:timers/promises";
import { describeMachine } from "./markdown.js";

const WATCH_MS = 500;

/** How much of the machine is in use while this process does nothing. A busy one spoils the figures. */
export async function busyShare(): Promise<number> {
  const busyMs = (): number =>
    cpus().reduce((sum, { times }) => sum + times.user + times.nice + times.sys + times.irq, 0);
  const [before, start] = [busyMs(), performance.now()];
  await setTimeout(WATCH_MS);
  return Math.min(1, (busyMs() - before) / cpus().length / (performance.now() - start));
}

/** The line under a table. Call it just before measuring. */
export async function describeSetting(): Promise<string> {
  const busy = Math.round(100 * (await busyShare()));
  return `Measured on ${describeMachine()}. Other programs were using ${busy}% of its processors just before.`;
}
