/** Tasks as lines of text: making, splitting and joining them. */
import type { DocTransaction } from "../../crdt/index.js";
import { CommandError } from "../command-error.js";
import { newTask, type Place } from "../commands.js";
import { putDetails } from "../tasks/details.js";
import type { Id } from "../item.js";
import { gapBefore, moveBefore } from "../element-edits.js";
import { writeText } from "./write-text.js";
import type { TypedDetails } from "../tasks/typed-details.js";
import type { Workspace } from "../workspace.js";

/**
 * Typing is never refused, so `name` may be blank or of any length, and `place` may be in the trash.
 */
export function insertLine(
  workspace: Workspace,
  tx: DocTransaction,
  name: string,
  place: Place,
): Id {
  // With an empty note in place, two people who start one concurrently splice the same string.
  const task = { ...newTask(name), ...(workspace.hasLiveText && { note: "" }) };
  const list = listOf(workspace, place.parent);
  return tx.insert(list, gapBefore(workspace.doc, list, place.before), task);
}

export function addLine(workspace: Workspace, name: string, place: Place): Id {
  return workspace.change("adding a task", (tx) => insertLine(workspace, tx, name, place));
}

/** Moves the text from `offset` on to a new task, which it returns. All else stays with the first. */
export function split(workspace: Workspace, id: Id, offset: number): Id {
  const { text } = workspace.item(id);
  const place = placeBeside(workspace, id, 1);
  return workspace.change(`splitting ${workspace.describe([id])}`, (tx) => {
    writeText(workspace, tx, id, "name", text.slice(0, offset));
    return insertLine(workspace, tx, text.slice(offset), place);
  });
}

/**
 * Adds the second task's name, note and subtasks to the first, and deletes it. If the first is bare,
 * it is deleted instead. Returns the one that is left.
 */
export function join(workspace: Workspace, firstId: Id, secondId: Id): Id {
  const { doc } = workspace;
  const [first, second] = [workspace.item(firstId), workspace.item(secondId)];
  const label = `joining ${workspace.describe([secondId])} to the task above`;
  if (isBare(workspace, firstId) && !isBare(workspace, secondId)) {
    workspace.change(label, (tx) => tx.remove(firstId));
    return secondId;
  }
  const [children, list] = [workspace.childrenOf(secondId), listOf(workspace, firstId)];
  const before = workspace.parentOf(secondId) === firstId ? secondId : undefined;
  workspace.change(label, (tx) => {
    if (second.text) writeText(workspace, tx, firstId, "name", first.text + second.text);
    const note = [first.note, second.note].filter(Boolean).join("\n");
    if (second.note) writeText(workspace, tx, firstId, "note", note);
    putDetails(tx, firstId, {
      due: first.due ? undefined : second.due,
      assignee: first.assignee ? undefined : second.assignee,
    });
    moveBefore(doc, tx, children, list, before);
    tx.remove(secondId);
  });
  return firstId;
}

/** Whether a task holds nothing at all. */
export function isBare(workspace: Workspace, id: Id): boolean {
  const { text, note, due, assignee } = workspace.item(id);
  return !text && !note && !due && !assignee && workspace.childCount(id) === 0;
}

/** Takes a due date or a person out of a task's name, and sets them. */
export function takeDetails(workspace: Workspace, id: Id, details: TypedDetails): void {
  let { text } = workspace.item(id);
  workspace.change(`the details of ${workspace.describe([id])}`, (tx) => {
    for (const { start, end } of details.cuts) {
      text = text.slice(0, start) + text.slice(end);
      writeText(workspace, tx, id, "name", text);
    }
    putDetails(tx, id, details);
  });
}

/** Just above (0) or below (1) a task, among its siblings. */
export function placeBeside(workspace: Workspace, id: Id, side: 0 | 1): Place {
  const position = workspace.positionOf(id);
  if (!position) throw new CommandError("Someone has just deleted that task.");
  return {
    parent: position.parent,
    before: workspace.childAt(position.parent, position.index + side),
  };
}

function listOf(workspace: Workspace, parent: Id): Id {
  const list = workspace.item(parent).childList;
  if (!list) throw new CommandError("That item cannot hold others.");
  return list;
}
