import { readIndentedText } from "../formats/indented-text.js";
import { fitNames, type OutlineTask } from "../formats/outline.js";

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
