import { withFields } from "../formats/fields.js";
import { taskOutlineOf, tasksOf } from "../formats/outline.js";
import type { Id } from "../item.js";
import type { Workspace } from "../workspace.js";

/** Tasks and all that is inside them, as lines for other programs. Notes are left out. */
export function linesFromTasks(workspace: Workspace, ids: readonly Id[]): string {
  const children = ids.map((id) => taskOutlineOf(workspace, id));
  return Array.from(tasksOf({ children }), ([task, depth]) => {
    const line = withFields(task.name.replace(/[\n-\r\x85\u2028\u2029]+/g, " ").trim(), task);
    return `${"  ".repeat(depth)}- [${task.done ? "x" : " "}] ${line}\n`;
  }).join("");
}
