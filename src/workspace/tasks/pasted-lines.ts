import { withFields } from "../formats/fields.js";
import { readIndentedText } from "../formats/indented-text.js";
import { fitNames, type OutlineTask, taskOutlineOf, tasksOf } from "../formats/outline.js";
import type { Id } from "../item.js";
import type { Workspace } from "../workspace.js";

export { describeShortened } from "../formats/outline.js";

/**
 * A task for each line. Indents nest them, and bullets, checkboxes and fields are understood. Show
 * the user what `describeShortened` says of the result.
 */
export function tasksFromLines(text: string): OutlineTask[] {
  const list = readIndentedText(text.replace(/\r\n?|[\v\f\x85\u2028\u2029]/g, "\n"));
  // What would be a file's title is here one more task.
  const children =
    list.name === "" ? list.children : [{ ...list, kind: "task" as const, done: false }];
  return fitNames({ kind: "list", name: "", children }).children;
}

/** Tasks and all that is inside them, as lines for other programs. Notes are left out. */
export function linesFromTasks(workspace: Workspace, ids: readonly Id[]): string {
  const children = ids.map((id) => taskOutlineOf(workspace, id));
  return Array.from(tasksOf({ children }), ([task, depth]) => {
    const line = withFields(task.name.replace(/[\n-\r\x85\u2028\u2029]+/g, " ").trim(), task);
    return `${"  ".repeat(depth)}- [${task.done ? "x" : " "}] ${line}\n`;
  }).join("");
}
