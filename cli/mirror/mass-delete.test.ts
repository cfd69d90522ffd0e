import { expect, onTestFinished, test } from "vitest";
import { MassDeleteGuard } from "./mass-delete.js";
import { MirrorState } from "./state.js";

/** Runs rounds of `[files at the start, files that vanish]`, and returns those that stop the mirror, which is then restarted. */
async function stoppedRounds(...rounds) {
  const state = MirrorState.open(":memory:");
  onTestFinished(() => state.close());
  let guard = new MassDeleteGuard("team", undefined, state);
  const stopped = [];
  for (const [at, [fileCount, count]] of rounds.entries()) {
    state.baseline.fileCount = fileCount;
    const missing = new Set(Array.from({ length: count }, () => ({})));
    await guard.check({ missing }).catch(() => {
      stopped.push(at);
      guard = new MassDeleteGuard("team", undefined, state);
    });
  }
  return stopped;
}

test.each([
  ["half", [[1000, 500]], []],
  ["more than half", [[1000, 501]], [0]],
  ["all of a hundred", [[100, 100]], []],
  [
    "a slow rm -r",
    [
      [1000, 300],
      [700, 300],
    ],
    [1],
  ],
  [
    "branches switched back and forth",
    [
      [940, 390],
      [700, 150],
      [940, 390],
      [700, 150],
    ],
    [],
  ],
  [
    "a restart after a stop",
    [
      [1000, 300],
      [700, 300],
      [700, 300],
    ],
    [1, 2],
  ],
  [
    "files that came back after a stop",
    [
      [1000, 600],
      [1000, 2],
      [998, 400],
    ],
    [0],
  ],
])("%s", async (_, rounds, stopped) => {
  expect(await stoppedRounds(...rounds)).toEqual(stopped);
});
