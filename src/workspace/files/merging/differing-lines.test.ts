import { expect, test } from "vitest";
import { Comparison } from "./differing-lines.js";

const sketch = (row) =>
  ({
    same: `${row.number} ${row.text}`,
    differs: `${row.number} ${row.before}[${row.marked}]${row.after}`,
    absent: `-${row.count}`,
    skipped: `=${row.count}`,
  })[row.type];
const rows = (own, other, isFirst = true) =>
  [...new Comparison(own, other, isFirst).rows()].map(sketch);
const lines = (letters) => [...letters].join("\n");

test("each side shows the same places, under its own line numbers", () => {
  const [one, other] = [lines("abcdefghijklm"), lines("XYabcdefghiJklm")];
  expect(rows(one, other).join()).toBe("-2,1 a,2 b,=5,8 h,9 i,10 [j],11 k,12 l,13 m");
  expect(rows(other, one, false).join()).toBe(
    "1 [X],2 [Y],3 a,4 b,=5,10 h,11 i,12 [J],13 k,14 l,15 m",
  );
  expect(rows("", "a\n")).toEqual(["-1"]);
  expect(new Comparison("a\n", "a", true).isSame).toBe(true);
});

test("whole words are marked, and no character is cut", () => {
  expect(rows("meet on Monday at noon", "meet on Sunday at noon")).toEqual([
    "1 meet on [Monday] at noon",
  ]);
  expect(rows("by 👩‍🔬 today", "by 👩‍🚀 today")).toEqual(["1 by [👩‍🔬] today"]);
  expect(rows("tea", "tea and milk")).toEqual(["1 tea[]"]);
});

test.each(["word ", "x", "é👩‍🔬"])("a long line of %s is cut around what differs", (filler) => {
  const long = filler.repeat(20_000);
  const [row] = rows(`${long}Q${long}`, `${long}Z${long}`);
  expect(row).toMatch(/^1 ….*\[.*Q.*…/u);
  expect(row.length).toBeLessThan(900);
  expect(row.isWellFormed()).toBe(true);
});
