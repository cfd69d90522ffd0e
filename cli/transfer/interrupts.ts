import { constants } from "node:os";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const cleanUps = new Set<() => unknown>();

/** Has `cleanUp` run before a signal ends the process. Returns the function that calls that off. */
export function whenInterrupted(cleanUp: () => unknown): () => void {
  if (cleanUps.size === 0) for (const signal of SIGNALS) process.once(signal, interrupt);
  cleanUps.add(cleanUp);
  return () => {
    cleanUps.delete(cleanUp);
    if (cleanUps.size === 0) for (const signal of SIGNALS) process.off(signal, interrupt);
  };
}

/** Runs `work`, and then `cleanUp` if that fails or is interrupted. */
export async function undoneIfCutShort<Result>(
  cleanUp: () => unknown,
  work: () => Promise<Result>,
): Promise<Result> {
  const callOff = whenInterrupted(cleanUp);
  try {
    return await work();
  } catch (error) {
    await cleanUp();
    throw error;
  } finally {
    callOff();
  }
}

function interrupt(signal: NodeJS.Signals): void {
  const done = Promise.allSettled(Array.from(cleanUps, (cleanUp) => cleanUp()));
  void done.then(() => process.exit(128 + constants.signals[signal]));
}
