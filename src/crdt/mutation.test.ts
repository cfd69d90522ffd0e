import { AssertionError } from "node:assert";
import { describe, expect, test } from "vitest";
import { readCases, runCase } from "./testing/cases.js";
import { MUTANTS } from "./testing/mutants.js";
import { Simulation } from "./testing/simulation.js";

// `conformance.test.ts` shows that the true engine passes the same cases and seeds.
describe.each(Object.entries(MUTANTS))("%s", (_, validity) => {
  test("is caught by a conformance case", () => {
    const cases = [...readCases("named"), ...readCases("random")];
    expect(() => cases.forEach((each) => runCase(each, validity))).toThrow(AssertionError);
  });

  test("is caught by the simulation", () => {
    expect(() => {
      for (let seed = 1; seed <= 250; seed++) new Simulation(seed, undefined, validity).run();
    }).toThrow(AssertionError);
  });
});
