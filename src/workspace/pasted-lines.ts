import { readIndentedText } from "./formats/indented-text.js";
import { fitNames, type OutlineTask } from "./formats/outline.js";

/** A task for each line. Indents nest them, and bullets and checkboxes are understood. */
export function tasksFromLines(text: string): OutlineTask[] {
  const list = readIndentedText(text.replace(/\r\n?/g, "\n"), "");
  // What would be a file's title is here one more task.
  const children =
    list.name === "" ? list.children : [{ ...list, kind: "task" as const, done: false }];
  return fitNames({ kind: "list", name: "", children }).children;
}
