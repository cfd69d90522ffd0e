import { readIndentedText } from "./formats/indented-text.js";
import { fitNames, outlineOf, type OutlineTask, tasksOf } from "./formats/outline.js";
import type { Id } from "./item.js";
import type { Workspace } from "./workspace.js";

/** A task for each line. Indents nest them, and bullets and checkboxes are understood. */
export function tasksFromLines(text: string): OutlineTask[] {
  const list = readIndentedText(text.replace(/\r\n?/g, "\n"), "");
  // What would be a file's title is here one more task.
  const children =
    list.name === "" ? list.children : [{ ...list, kind: "task" as const, done: false }];
  return fitNames({ kind: "list", name: "", children }).children;
}

/** Tasks and all that is inside them, as lines for other programs. Notes are left out. */
export function linesFromTasks(workspace: Workspace, ids: readonly Id[]): string {
  const children = ids.map((id): OutlineTask => ({
    ...outlineOf(workspace, id),
    kind: "task",
    done: workspace.item(id).done,
  }));
  return Array.from(
    tasksOf({ kind: "list", name: "", children }),
    ([{ name, done }, depth]) => `${"  ".repeat(depth)}- [${done ? "x" : " "}] ${name}\n`,
  ).join("");
}
