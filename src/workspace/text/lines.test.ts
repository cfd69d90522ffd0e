import { expect, test } from "vitest";
import { newList, newTask } from "../commands.js";
import { fork, holding, merge, sketch } from "../testing/tiny-trees.js";
import { ROOT } from "../workspace.js";
import { join, split } from "./lines.js";

test.each([true, false])("a join undoes a split exactly (live text: %s)", (isLive) => {
  const task = { ...newTask("ab", [newTask("x")], true), note: "n", due: "2027-01-04" };
  const [workspace, { ab }] = holding(newList("l", [task]));
  workspace.doc.change((tx) => tx.put(ROOT, "liveText", isLive));
  const before = workspace.doc.toJSON();
  const second = split(workspace, ab, 1);
  expect(sketch(workspace)).toBe("l(a(x) b)");
  expect(workspace.item(second)).toMatchObject({ done: false, note: "", due: undefined });
  expect(join(workspace, ab, second)).toBe(ab);
  expect(workspace.doc.toJSON()).toEqual(before);
});

test("a join brings the second's note, details and subtasks, and is one step to undo", () => {
  const second = { ...newTask("b", [newTask("y")]), note: "two", assignee: "Ana" };
  const [workspace, { a, b, y }] = holding(
    newList("l", [{ ...newTask("a", [second, newTask("z")]), note: "one" }]),
  );
  const before = workspace.doc.toJSON();
  join(workspace, a, b);
  expect(sketch(workspace)).toBe("l(ab(y z))");
  expect(workspace.item(a)).toMatchObject({ note: "one\ntwo", assignee: "Ana" });
  expect(workspace.parentOf(y)).toBe(a);
  workspace.undoStack.reverse("undo");
  expect(workspace.doc.toJSON()).toEqual(before);
});

test("joining to a blank task takes the blank away, so the other keeps its tick and its ID", () => {
  const [workspace, { Untitled, b }] = holding(
    newList("l", [newTask("Untitled"), newTask("b", [], true)]),
  );
  workspace.doc.change((tx) => tx.put(Untitled, "name", ""));
  expect(join(workspace, Untitled, b)).toBe(b);
  expect(sketch(workspace)).toBe("l(b)");
});

test("words typed in the half that another splits off stay with the first half", () => {
  const [mine, { abcd }] = holding(newList("l", [newTask("abcd")]));
  const yours = fork(mine);
  split(mine, abcd, 2);
  yours.doc.change((tx) => tx.splice(abcd, "name", 3, 0, "!"));
  merge(mine, yours);
  expect(sketch(mine)).toBe("l(ab! cd)");
});
