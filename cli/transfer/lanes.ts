/** Enough to keep this side, the network and the relay's disk busy at the same time. */
const LANES = 4;

/** Does a few jobs at a time. After a failure it starts no more, and waits for those under way. */
export async function inLanes<Job>(
  jobs: Iterable<Job>,
  work: (job: Job) => Promise<void>,
): Promise<void> {
  const queue = [...jobs].reverse();
  const lane = async (): Promise<void> => {
    try {
      for (let job = queue.pop(); job; job = queue.pop()) await work(job);
    } finally {
      queue.length = 0;
    }
  };
  for (const outcome of await Promise.allSettled(Array.from({ length: LANES }, lane))) {
    if (outcome.status === "rejected") throw outcome.reason;
  }
}
