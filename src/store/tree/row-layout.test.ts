import { expect, test } from "vitest";
import { RowLayout } from "./row-layout.js";

test.each([[[10, 10, 10]], [[30, 10, 10, 50, 20, 10]], [[10, 10, 40]]])(
  "rows of the heights %j lie end to end, and each is found at its pixels",
  (heights) => {
    const tall = [...heights.entries()].filter(([, height]) => height > 10);
    const layout = new RowLayout(10, tall.reverse());
    let top = 0;
    for (const [index, height] of heights.entries()) {
      expect([layout.topOf(index), layout.heightOf(index)]).toEqual([top, height]);
      expect([layout.rowAt(top), layout.rowAt(top + height / 2)]).toEqual([index, index + 0.5]);
      top += height;
    }
    expect([layout.topOf(heights.length), layout.rowAt(top)]).toEqual([top, heights.length]);
  },
);

test("a page leads to the furthest row within reach, and always past a very tall one", () => {
  const layout = new RowLayout(10, [[5, 100]]);
  expect([layout.rowWithin(0, 35), layout.rowWithin(4, -35)]).toEqual([3, 1]);
  expect([layout.rowWithin(3, 35), layout.rowWithin(8, -35)]).toEqual([5, 6]);
  expect([layout.rowWithin(5, 35), layout.rowWithin(6, -35)]).toEqual([6, 5]);
});
