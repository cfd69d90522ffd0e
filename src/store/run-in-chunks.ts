/** Well under the time at which a page starts to feel stuck. */
const CHUNK_MS = 12;

/** Runs a long job in chunks of time, between which the page can draw. Undefined if it was aborted. */
export async function runInChunks<Result>(
  job: Generator<undefined, Result>,
  signal: AbortSignal,
): Promise<Result | undefined> {
  while (!signal.aborted) {
    for (const end = performance.now() + CHUNK_MS; performance.now() < end;) {
      const step = job.next();
      if (step.done) return step.value;
    }
    await nextTask();
  }
  return undefined;
}

/** Unlike a timer's, a message's task is not put off by some milliseconds. */
function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(undefined);
  });
}
