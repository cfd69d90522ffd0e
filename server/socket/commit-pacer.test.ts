import { beforeEach, expect, it, vi } from "vitest";
import { CommitPacer } from "./commit-pacer.js";

const { waits } = vi.hoisted(() => ({ waits: [] }));
vi.mock("node:timers/promises", () => ({ setTimeout: async (ms) => void waits.push(ms) }));

beforeEach(() => {
  waits.length = 0;
  vi.spyOn(performance, "now").mockReturnValue(0);
});

it("a small room on an idle relay never waits", async () => {
  await new CommitPacer().round(5, true, async () => true);
  expect(waits).toEqual([]);
});

it("a crowded room commits at once, and rests only if it wrote", async () => {
  const pace = new CommitPacer();
  await pace.round(200, true, async () => (expect(waits).toEqual([]), true));
  await pace.round(200, false, async () => false);
  expect(waits).toEqual([20]);
});

it("rooms gather for longer the more are busy, up to a limit, and not once those are done", async () => {
  const pace = new CommitPacer();
  const rounds = Array.from({ length: 4 }, () => pace.round(300, true, async () => false));
  await Promise.all(rounds);
  await expect(pace.round(300, true, () => Promise.reject(new Error("full")))).rejects.toThrow();
  await pace.round(300, true, async () => false);
  expect(waits).toEqual([30, 50, 50]);
});
