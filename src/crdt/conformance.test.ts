import { describe, expect, test } from "vitest";
import { readCases, runCase } from "./testing/cases.js";
import { Coverage, Simulation, TextCoverage } from "./testing/simulation.js";

describe.each(["named", "random"] as const)("%s cases", (file) => {
  test.each(readCases(file))("$name", (conformanceCase) => {
    expect(() => runCase(conformanceCase)).not.toThrow();
  });
});

function simulate(seeds, coverage) {
  for (let seed = 1; seed <= seeds; seed++) {
    expect(() => new Simulation(seed, coverage).run(), `seed ${seed}`).not.toThrow();
  }
  return coverage;
}

test("on an unreliable network, every replica equals the oracle after every delivery", () => {
  for (const [event, count] of Object.entries(simulate(250, new Coverage())))
    expect(count, event).toBeGreaterThan(0);
});

test("so it does when they also type, in strings that are moved, deleted and overwritten", () => {
  const coverage = simulate(150, new TextCoverage());
  const events = [
    "withSiblings",
    "splicedAndMoved",
    "splicedAndTrashed",
    "lostMoves",
    "earlyArrivals",
    "repeats",
    "rollbacks",
    "patchedMoves",
  ];
  for (const event of events) expect(coverage[event], event).toBeGreaterThan(20);
});
