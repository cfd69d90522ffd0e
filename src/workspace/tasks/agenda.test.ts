import { expect, test } from "vitest";
import { readAgenda } from "./agenda.js";
import { newFolder, newList, newTask, remove, setDone } from "../commands.js";
import { holding } from "../testing/tiny-trees.js";

const task = (name, due, assignee, children) => ({
  ...newTask(name, children),
  ...(due && { due }),
  ...(assignee && { assignee }),
});

function agenda(workspace, isOnlyMine = false, shown = []) {
  const job = readAgenda(workspace, { today: "2026-12-23", me: "Ana", isOnlyMine }, new Set(shown));
  let step = job.next();
  while (!step.done) step = job.next();
  return step.value.map(
    ({ period, tasks }) => `${period}: ${tasks.map((id) => workspace.nameOf(id))}`,
  );
}

test("the agenda has what is due or mine, from all lists, by day", () => {
  const [workspace, { a, b, two }] = holding(
    newList("one", [
      task("a", "2026-12-23", "Ben", [task("b", "2026-12-22", "ana")]),
      task("c", "2026-12-31"),
      task("d", "", "Ana"),
      task("e", "", "Ben"),
      task("f"),
    ]),
    newFolder("folder", [
      newList("two", [task("g", "2025-01-01"), task("h", "2026-12-24"), task("i", "2026-12-30")]),
    ]),
  );
  expect(agenda(workspace)).toEqual([
    "Overdue: g,b",
    "Today: a",
    "Tomorrow: h",
    "Within a week: i",
    "Later: c",
    "No date: d",
  ]);
  expect(agenda(workspace, true)).toEqual(["Overdue: b", "No date: d"]);

  remove(workspace, two);
  setDone(workspace, [a, b], true);
  expect(agenda(workspace, false, [a])).toEqual(["Today: a", "Later: c", "No date: d"]);
});
