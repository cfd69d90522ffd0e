import { expect, test } from "vitest";
import { newList, newTask } from "../commands.js";
import { setAssignee, setDue } from "./detail-commands.js";
import { outlineOf } from "../formats/outline.js";
import { distinctNames, gatherNames } from "./known-people.js";
import { fork, holding, merge } from "../testing/tiny-trees.js";

test("a date and a person that two people set at once both stay, and undo takes back one's own", () => {
  const [mine, { a }] = holding(newList("list", [newTask("a")]));
  const theirs = fork(mine);
  setDue(mine, a, "2027-01-04");
  setAssignee(theirs, a, " Ana  Lima ");
  merge(mine, theirs);
  expect(mine.item(a)).toMatchObject({ due: "2027-01-04", assignee: "Ana Lima" });
  expect(outlineOf(mine, a).name).toBe("a [due:: 2027-01-04] [assignee:: Ana Lima]");

  setDue(mine, a, undefined);
  expect(mine.doc.keys(a)).not.toContain("due");
  mine.undoStack.reverse("undo");
  expect(mine.item(a).due).toBe("2027-01-04");
  mine.undoStack.reverse("undo");
  expect(mine.item(a)).toMatchObject({ due: undefined, assignee: "Ana Lima" });
});

test("what is no date is refused, and is ignored if another program wrote it", () => {
  const [workspace, { list, a }] = holding(
    newList("list", [{ ...newTask("a"), due: "2027-02-30", assignee: 7 }]),
  );
  expect(workspace.item(a)).toMatchObject({ due: undefined, assignee: undefined });
  expect(() => setDue(workspace, a, "2027-13-01")).toThrow(/day of the calendar/);
  expect(() => setDue(workspace, list, "2027-01-04")).toThrow(/Only a task/);
});

test("people are known from the history and from any list, once each", () => {
  const [workspace, { one }] = holding(
    newList("one", [{ ...newTask("a"), assignee: "Ana" }]),
    newList(
      "two",
      ["ANA", "Ben"].map((assignee) => ({ ...newTask("b"), assignee })),
    ),
  );
  workspace.doc.change((tx) => tx.put(one, "note", "x"), { author: "Cy" });
  const names = new Set();
  Array.from(gatherNames(workspace, one, names));
  expect(distinctNames(names).sort()).toEqual(["Ana", "Ben", "Cy"]);
});
