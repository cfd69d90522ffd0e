import { describe, expect, test } from "vitest";
import { readCases, runCase } from "./testing/cases.js";
import { Coverage, Simulation, TextCoverage } from "./testing/simulation.js";

describe.each(["named", "random"] as const)("%s cases", (file) => {
  test.each(readCases(file))("$name", (conformanceCase) => {
    expect(() => runCase(conformanceCase)).not.toThrow();
  });
});

test.each([
  ["of moves", new Coverage(), 250],
  ["with text", new TextCoverage(), 150],
])(
  "in a simulation %s, every replica equals the oracle after every delivery",
  (_, coverage, seeds) => {
    for (let seed = 1; seed <= seeds; seed++) {
      expect(() => new Simulation(seed, coverage).run(), `seed ${seed}`).not.toThrow();
    }
    for (const [event, count] of Object.entries(coverage)) expect(count, event).toBeGreaterThan(0);
  },
);
