import { describe, expect, test } from "vitest";
import { readCases, runCase } from "./testing/cases.js";
import { Coverage, Simulation } from "./testing/simulation.js";

describe.each(["named", "random"] as const)("%s cases", (file) => {
  test.each(readCases(file))("$name", (conformanceCase) => {
    expect(() => runCase(conformanceCase)).not.toThrow();
  });
});

test("on an unreliable network, every replica equals the oracle after every delivery", () => {
  const coverage = new Coverage();
  for (let seed = 1; seed <= 250; seed++) {
    expect(() => new Simulation(seed, coverage).run(), `seed ${seed}`).not.toThrow();
  }
  for (const [event, count] of Object.entries(coverage)) expect(count, event).toBeGreaterThan(0);
});
