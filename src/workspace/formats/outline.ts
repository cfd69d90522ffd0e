/** A list as plain data: what every list format reads into, and writes from. */
import { MAX_NAME_LENGTH } from "../commands.js";
import type { Id } from "../item.js";
import type { Workspace } from "../workspace.js";

export interface OutlineTask {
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

/** A list, or a task as if it were one. */
export function outlineOf(workspace: Workspace, id: Id): Outline {
  const { name, note } = workspace.item(id);
  const list: Outline = { kind: "list", name, ...(note && { note }), children: [] };
  const unread: [Id, OutlineTask[]][] = [[id, list.children]];
  for (const [parent, siblings] of unread) {
    for (const child of workspace.childrenOf(parent)) {
      const { name, done, note } = workspace.item(child);
      const task: OutlineTask = { kind: "task", name, done, ...(note && { note }), children: [] };
      siblings.push(task);
      unread.push([child, task.children]);
    }
  }
  return list;
}

/** Every task from top to bottom, with its depth from 0. Merges can nest tasks to any depth. */
export function* tasksOf(list: Outline): Generator<[task: OutlineTask, depth: number]> {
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

/** Makes every name one that an item can have. The whole of one that is too long goes in the note. */
export function fitNames(list: Outline): Outline {
  const fit = (item: Outline | OutlineTask): void => {
    item.name ||= "Untitled";
    if (item.name.length <= MAX_NAME_LENGTH) return;
    item.note = item.note ? `${item.name}\n\n${item.note}` : item.name;
    item.name = `${item.name.slice(0, MAX_NAME_LENGTH - 1).replace(/\p{Cs}$/u, "")}…`;
  };
  fit(list);
  for (const [task] of tasksOf(list)) fit(task);
  return list;
}
