/**
 * Joining two tasks copies the second's words to the first, and deletes it. Whatever someone typed in
 * it or under it meanwhile is in no copy, and the joiner never meant to delete that. So the task comes back.
 */
import type { Id, Operation } from "../../crdt/index.js";
import type { ChangeDescriber } from "../history/change-describer.js";
import type { Notice } from "./notices.js";

/** The task that the reader typed in or under while it was joined away, if that is what the notice is about. */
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
  // Joining a blank task has no words to copy.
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
