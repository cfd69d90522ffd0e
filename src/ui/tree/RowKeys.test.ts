import { expect, test } from "vitest";
import { RowKeys } from "./RowKeys.js";

test("the caret's row keeps its key, and rows that pass it upwards get new ones", () => {
  const rowKeys = new RowKeys();
  const draw = (ids, row) => {
    const keys = rowKeys.assign(ids.split(" "), { row, visit: 1 });
    rowKeys.commit(keys, { row, visit: 1 });
    return [...keys.values()];
  };
  expect(draw("a draft c d", "draft")).toEqual([0, 1, 2, 3]);
  expect(draw("a b c d", "b")).toEqual([0, 1, 2, 3]);
  expect(draw("a c b d", "b")).toEqual([0, 4, 1, 3]);
  expect(draw("b a c d", "b")).toEqual([1, 0, 4, 3]);
});
