/** A task's due date and person. */
import type { Transaction } from "../../crdt/index.js";
import type { Id } from "../item.js";

export const MAX_ASSIGNEE_LENGTH = 100;

export interface Details {
  /** A day, as `2027-01-04`. */
  due?: string;
  /** A person's name. */
  assignee?: string;
}

export function isAssignee(name: string): boolean {
  return name.trim() !== "" && name.length <= MAX_ASSIGNEE_LENGTH;
}

/** Only the details that it has, to be spread into a new task. */
export function detailsOf({ due, assignee }: Details): Details {
  return { ...(due && { due }), ...(assignee && { assignee }) };
}

/** There are no accounts, so a person is a name, in any case. Equal names have equal keys. */
export function personKey(name: string): string {
  return name.trim().normalize().toLowerCase();
}

/** Sets the details that are given, as part of a larger change. */
export function putDetails(tx: Transaction, task: Id, { due, assignee }: Details): void {
  if (due) tx.put(task, "due", due);
  if (assignee) tx.put(task, "assignee", assignee);
}
