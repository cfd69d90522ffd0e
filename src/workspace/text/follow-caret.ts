/**
 * Finds where text went when someone else split or joined a task, so that a caret in it can follow.
 * Both copy text, so positions in the old string do not lead there.
 */
import type { Id } from "../item.js";
import { writeText } from "./write-text.js";
import type { Workspace } from "../workspace.js";
import type { TextBuffer } from "./text-buffer.js";

export interface SecondHalf {
  readonly task: Id;
  /** Where the text that it took starts, in the buffer and in its own name. */
  readonly from: number;
  readonly to: number;
  /** Its name, with what has been typed in that text meanwhile. */
  readonly name: string;
}

export function taskBelow(workspace: Workspace, id: Id | undefined): Id | undefined {
  const position = id && workspace.positionOf(id);
  return position && workspace.childAt(position.parent, position.index + 1);
}

/**
 * The task that someone has split off a name that `buffer` still shows whole. `below` is the task
 * that followed before the update.
 */
export function findSecondHalf(
  workspace: Workspace,
  buffer: TextBuffer,
  below: Id | undefined,
): SecondHalf | undefined {
  const task = buffer.key === "name" && !buffer.hasClash && taskBelow(workspace, buffer.id);
  const gone = task && task !== below && buffer.deletedByOthers();
  if (!gone) return undefined;
  const { text } = workspace.item(task);
  const to = text.indexOf(gone.text);
  if (to < 0) return undefined;
  const name =
    text.slice(0, to) + buffer.text.slice(gone.start) + text.slice(to + gone.text.length);
  return { task, from: gone.start, to, name };
}

/**
 * Moves what was typed in the second half to its task, and returns that task. Write the buffer
 * afterwards.
 */
export function carryOver(
  workspace: Workspace,
  buffer: TextBuffer,
  { task, from, name }: SecondHalf,
): Id {
  // It is added there before it is taken out here, so a refusal loses nothing.
  workspace.change("typing", (tx) => {
    if (name !== workspace.item(task).text) writeText(workspace, tx, task, "name", name);
  });
  buffer.edit({ start: from, deleteCount: buffer.text.length - from, text: "" });
  return task;
}

/**
 * The task to which an update has joined the buffer's whole name, and the name's offset there.
 * `changed` are the update's items. If the join missed some typing, the task is restored instead:
 * see `joinedAway`.
 */
export function findJoined(
  workspace: Workspace,
  buffer: TextBuffer,
  changed: Iterable<Id>,
): { task: Id; to: number } | undefined {
  const { id, key, text } = buffer;
  if (!id || key !== "name" || text === "" || buffer.hasUnwritten || workspace.isInTree(id))
    return undefined;
  for (const task of changed) {
    const { kind, text: joined } = workspace.item(task);
    if (kind === "task" && joined.endsWith(text) && workspace.isInTree(task))
      return { task, to: joined.length - text.length };
  }
  return undefined;
}
