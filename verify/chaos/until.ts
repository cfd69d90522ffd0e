import { setTimeout } from "node:timers/promises";

/** Nothing is timed. This only ends a run that has stopped getting anywhere. */
const GIVE_UP_MS = 60_000;

export async function until(what: string, isSo: () => boolean | Promise<boolean>): Promise<void> {
  const deadline = Date.now() + GIVE_UP_MS;
  while (!(await isSo())) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting until ${what}.`);
    await setTimeout(5);
  }
}
