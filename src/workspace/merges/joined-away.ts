/**
 * Joining two tasks copies the second's text to the first, and deletes the second. Text or subtasks
 * that someone added to it concurrently were not copied, and would be lost. So such a task is
 * restored.
 */
import type { Id, Operation } from "../../crdt/index.js";
import type { ChangeDescriber } from "../history/change-describer.js";
import type { Notice } from "./notices.js";

/**
 * The task that the user typed in or added to while someone joined it to another, if the notice is
 * about that.
 */
export function joinedAway(describer: ChangeDescriber, notice: Notice): Id | undefined {
  const { doc, log, workspace } = describer;
  if (notice.kind !== "deleted" && notice.kind !== "stranded") return undefined;
  const { deleted: task } = notice;
  const { kind, isErased } = workspace.item(task);
  const ownerOf = (op: Operation): Id | undefined => ownerOfText(describer, op);
  const hasTyped = [notice.edit, ...notice.others].some((edit) => ownerOf(log.operation(edit)));
  if (kind !== "task" || isErased || !(hasTyped || notice.kind === "stranded")) return undefined;

  const placement = describer.currentOf(task).id;
  const by = [...log.actingOn(task)].find((op) =>
    log.operation(op).predecessors.includes(placement),
  );
  if (!by) return undefined;
  const ops = log.editsOf(log.changeOf(by)).map((id) => log.operation(id));
  if (ops.some((op) => (ownerOf(op) ?? task) !== task)) return task;
  // Joining a blank task copies no text, so it looks like a plain delete.
  const name = doc.get(task, "name");
  const isText = name !== undefined && typeof doc.toJSON(name) === "string" && log.saw(by, name);
  return isText && log.textAt(name, "before", by) === "" ? task : undefined;
}

/** The item whose name or note an operation writes. */
function ownerOfText(describer: ChangeDescriber, op: Operation): Id | undefined {
  if (op.action !== "splice" && op.action !== "put") return undefined;
  const part = describer.partOf(describer.placementFor(op));
  return part.role === "field" && (part.key === "name" || part.key === "note")
    ? part.item
    : undefined;
}
