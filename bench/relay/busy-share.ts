import { cpus } from "node:os";
import { setTimeout } from "node:timers/promises";

const WATCH_MS = 500;

/** How much of the machine is in use while this process does nothing. A busy one spoils the figures. */
export async function busyShare(): Promise<number> {
  const busyMs = (): number =>
    cpus().reduce((sum, { times }) => sum + times.user + times.nice + times.sys + times.irq, 0);
  const [before, start] = [busyMs(), performance.now()];
  await setTimeout(WATCH_MS);
  return Math.min(1, (busyMs() - before) / cpus().length / (performance.now() - start));
}
