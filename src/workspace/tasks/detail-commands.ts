/** Setting tasks' due date and person. Each command is one change. */
import { CommandError } from "../command-error.js";
import type { Which } from "../commands.js";
import { isDay } from "./days.js";
import { type Details, MAX_ASSIGNEE_LENGTH } from "./details.js";
import type { Workspace } from "../workspace.js";

/** Undefined takes the date away. */
export function setDue(workspace: Workspace, which: Which, due: string | undefined): void {
  setDetail(workspace, which, "due", checkedDetails({ due }).due);
}

/** Undefined, or a blank name, takes the person away. */
export function setAssignee(workspace: Workspace, which: Which, name: string | undefined): void {
  setDetail(workspace, which, "assignee", checkedDetails({ assignee: name }).assignee);
}

/** The details as they are to be stored. Throws if one will not do. */
export function checkedDetails({ due, assignee: name }: Details): Details {
  if (due !== undefined && !isDay(due)) {
    throw new CommandError("A due date is a day of the calendar, such as 2027-01-04.");
  }
  const assignee = name?.trim().replace(/\s+/g, " ");
  if (assignee && assignee.length > MAX_ASSIGNEE_LENGTH) {
    throw new CommandError(`A person's name can have up to ${MAX_ASSIGNEE_LENGTH} characters.`);
  }
  return { ...(due && { due }), ...(assignee && { assignee }) };
}

function setDetail(
  workspace: Workspace,
  which: Which,
  key: keyof Details,
  value: string | undefined,
): void {
  const tasks = [which].flat().map((id) => workspace.item(id));
  if (tasks.some(({ kind }) => kind !== "task")) {
    throw new CommandError("Only a task can have a due date or a person.");
  }
  const ids = tasks.filter((task) => task[key] !== value).map(({ id }) => id);
  if (ids.length === 0) return;
  const label = `the ${key === "due" ? "due date of" : "person for"} ${workspace.describe(ids)}`;
  workspace.change(label, (tx) => {
    for (const id of ids) {
      if (value === undefined) tx.delete(id, key);
      else tx.put(id, key, value);
    }
  });
}
