/** A list as plain data: what every list format reads into, and writes from. */
import { MAX_NAME_LENGTH } from "../names.js";
import { shorten } from "../quoting.js";
import { type Details, detailsOf } from "../tasks/details.js";
import type { Id, NewItem } from "../item.js";
import type { Workspace } from "../workspace.js";
import { withFields } from "./fields.js";

export interface OutlineTask extends Details {
  kind: "task";
  name: string;
  done: boolean;
  note?: string;
  children: OutlineTask[];
}

/** It is a NewItem. */
export interface Outline {
  kind: "list";
  name: string;
  note?: string;
  children: OutlineTask[];
}

/** A list, or a task as if it were one. A list has no details, so a task's stay in the title. */
export function outlineOf(workspace: Workspace, id: Id): Outline {
  const item = workspace.item(id);
  const { note, children } = taskOutlineOf(workspace, id);
  const name = (item.due ?? item.assignee) ? withFields(item.name, item) : item.name;
  return { kind: "list", name, ...(note && { note }), children };
}

export function taskOutlineOf(workspace: Workspace, id: Id): OutlineTask {
  const read = (each: Id): OutlineTask => {
    const item = workspace.item(each);
    const { text, done, note } = item;
    return {
      kind: "task",
      name: text,
      done,
      ...(note && { note }),
      ...detailsOf(item),
      children: [],
    };
  };
  const unread: [Id, OutlineTask][] = [[id, read(id)]];
  for (const [parent, { children }] of unread) {
    for (const child of workspace.childrenOf(parent)) {
      const task = read(child);
      children.push(task);
      unread.push([child, task]);
    }
  }
  return unread[0][1];
}

/** Every task from top to bottom, with its depth from 0. Merges can nest tasks to any depth. */
export function* tasksOf(
  list: Pick<Outline, "children">,
): Generator<[task: OutlineTask, depth: number]> {
  const open = [list.children.values()];
  while (open.length > 0) {
    const next = open[open.length - 1].next();
    if (next.done) open.pop();
    else {
      yield [next.value, open.length - 1];
      open.push(next.value.children.values());
    }
  }
}

/** Shortens names to MAX_NAME_LENGTH, tasks' too, and puts the whole of each such name in its note. */
export function fitNames(list: Outline): Outline {
  const fit = (item: Outline | OutlineTask): void => {
    if (item.name.length <= MAX_NAME_LENGTH) return;
    item.note = item.note ? `${item.name}\n\n${item.note}` : item.name;
    item.name = shorten(item.name, MAX_NAME_LENGTH);
  };
  list.name ||= "Untitled";
  fit(list);
  for (const [task] of tasksOf(list)) fit(task);
  return list;
}

/** A sentence for the user if `fitNames` has shortened any of these, or of the tasks inside them. */
export function describeShortened(items: readonly NewItem[]): string | undefined {
  const all = [...items];
  let count = 0;
  for (const item of all) {
    if (item.kind !== "list" && item.kind !== "task") continue;
    const { name, note, children } = item;
    if (note && note !== name && name === shorten(note, MAX_NAME_LENGTH)) count++;
    for (const child of children) all.push(child);
  }
  if (count === 0) return undefined;
  const limit = MAX_NAME_LENGTH.toLocaleString("en");
  return `${count === 1 ? "A line has" : `${count} lines have`} over ${limit} characters. Such a line is kept whole in its task's note.`;
}
