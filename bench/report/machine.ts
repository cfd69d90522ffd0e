/** The conditions under which a benchmark runs. */
import { readFile } from "node:fs/promises";
import { cpus, totalmem, type } from "node:os";
import { setTimeout } from "node:timers/promises";

const MACHINE_PAGE = "docs/benchmarks.md";
const WATCH_MS = 500;

/** How much of the machine is in use while this process does nothing. A busy one spoils the figures. */
export async function busyShare(): Promise<number> {
  const busyMs = (): number =>
    cpus().reduce((sum, { times }) => sum + times.user + times.nice + times.sys + times.irq, 0);
  const [before, start] = [busyMs(), performance.now()];
  await setTimeout(WATCH_MS);
  return Math.min(1, (busyMs() - before) / cpus().length / (performance.now() - start));
}

/** A sentence to append to results. It is empty on the machine that the manual already describes. */
export async function otherMachineNote(): Promise<string> {
  const cores = cpus();
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  const machine = `${cores[0].model.trim()}, ${cores.length} cores, ${memory}, ${type()}, Node ${process.versions.node}`;
  return (await readFile(MACHINE_PAGE, "utf8")).includes(machine) ? "" : ` Measured on ${machine}.`;
}

/** The line under a table. Call it just before measuring. */
export async function describeSetting(): Promise<string> {
  const busy = Math.round(100 * (await busyShare()));
  return `Other programs were using ${busy}% of the processors just before.${await otherMachineNote()}`;
}
