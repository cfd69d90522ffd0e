import type { Trial } from "./load.js";

export const P99_LIMIT_MS = 100;
export const CONFIRM_SECONDS = 4;
const WARM_UP_SECONDS = 2;
const PROBE_SECONDS = 1;
const FIRST_RATE = 2000;
const LOWEST_RATE = 50;
const BISECTIONS = 3;
const STEP_DOWN = 0.85;

type Run = (rate: number, seconds: number) => Promise<Trial>;

const holds = ({ p99 }: Trial): boolean => p99 < P99_LIMIT_MS;

/** The trial at the highest rate that holds. Short probes find it, and a longer trial must confirm it. */
export async function findSustainedRate(run: Run): Promise<Trial | undefined> {
  await run(FIRST_RATE, WARM_UP_SECONDS);

  let [low, high] = [FIRST_RATE / 2, FIRST_RATE];
  // One hiccup here would halve the result, so a rate has to fail twice.
  while (holds(await run(high, PROBE_SECONDS)) || holds(await run(high, PROBE_SECONDS))) {
    [low, high] = [high, 2 * high];
  }
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = Math.sqrt(low * high);
    if (holds(await run(middle, PROBE_SECONDS))) low = middle;
    else high = middle;
  }
  for (let [rate, step] = [low, STEP_DOWN]; rate >= LOWEST_RATE; step *= STEP_DOWN) {
    const trial = await run(rate, CONFIRM_SECONDS);
    if (holds(trial)) return trial;
    rate *= step;
  }
  return undefined;
}
