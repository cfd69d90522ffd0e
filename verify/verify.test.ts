import { describe, expect, test } from "vitest";
import { MUTANTS } from "../src/crdt/testing/mutants.js";
import { BOUNDS } from "./bounds.js";
import { addOutcomes, emptyOutcome, explore } from "./explore.js";
import { deliveries, schedules } from "./schedules.js";

function verify(bound, validity) {
  let total = emptyOutcome();
  for (const schedule of schedules(bound.replicas, bound.edits)) {
    total = addOutcomes(total, explore(bound, schedule, validity));
    if (total.counterexample) break;
  }
  return total;
}
const causality = (schedule) => schedule.map(({ seen }) => seen.join("")).join("|");

describe("the enumeration", () => {
  test("has every way in which three edits can know of each other", () => {
    const three = schedules(3, 3).filter((schedule) => schedule.length === 3);
    expect(three.map(causality).sort()).toEqual(
      ["||", "||0", "||1", "||01", "|0|0", "|0|01"].sort(),
    );
    expect(schedules(2, 3).map(causality)).not.toContain("||");
  });

  test("has every order of delivery", () => {
    const fork = schedules(3, 3).find((schedule) => causality(schedule) === "|0|0");
    expect(deliveries(fork, "causal")).toEqual([[[0], [1], [2]], [[0], [2], [1]], [[0, 1, 2]]]);
    // Six permutations, each cut or not in two places.
    expect(new Set(deliveries(fork, "any").map((each) => JSON.stringify(each))).size).toBe(6 * 4);
  });
});

const THREE_EDITS = { ...BOUNDS.small, orders: "causal" };

test.each([
  ["three edits of maps", THREE_EDITS],
  ["two edits of any kind", { ...BOUNDS.wide, keys: ["x"] }],
])("every history of %s equals the oracle", (_, bound) => {
  const outcome = verify(bound);
  expect(outcome.counterexample).toBeUndefined();
  expect(outcome.withRejected).toBeGreaterThan(0);
  expect(outcome.withLost).toBeGreaterThan(0);
});

test.each([
  ["splices among moves, deletes and overwrites", { ...BOUNDS.text, orders: "causal" }],
  ["three splices", { ...BOUNDS.splices, edits: 3, orders: "any" }],
])("every history of %s equals the oracle", (_, bound) => {
  const outcome = verify(bound);
  expect(outcome.counterexample).toBeUndefined();
  expect(outcome.withSiblings).toBeGreaterThan(0);
});

describe("a broken rule yields a counterexample", () => {
  const { "R10: there is no exception": noException, ...others } = MUTANTS;

  test.each(Object.entries(others))("%s", (_, validity) => {
    expect(verify(THREE_EDITS, validity).counterexample).toMatch(/delivered as/);
  });

  // The exception takes four moves, so this looks at one schedule of the larger bound.
  test("R10: there is no exception", () => {
    const schedule = schedules(3, 4).find((each) => causality(each) === "||0|1");
    expect(explore(BOUNDS.moves, schedule, noException).counterexample).toMatch(/delivered as/);
  });
});
