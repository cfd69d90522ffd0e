import type { DocTransaction, Id, Json } from "../../../crdt/index.js";
import { writeName } from "../../commands.js";
import { detailsOf } from "../../tasks/details.js";
import { writeText } from "../../text/write-text.js";
import type { Workspace } from "../../workspace.js";
import { readEditedMarkdown } from "../markdown-reader.js";
import { fitNames, type Outline, outlineOf, tasksOf } from "../outline.js";
import { FormatError } from "../source.js";
import { arrange } from "./arrange.js";
import { pairTasks, type TaskLine } from "./pair-tasks.js";

type Fields = TaskLine["task"];

/** Makes the edits that turned the list's Markdown from `exported` into `edited`. */
export function editList(
  workspace: Workspace,
  tx: DocTransaction,
  list: Id,
  { exported, edited }: { exported: string; edited: string },
): void {
  const { doc } = workspace;
  const before = readBack(outlineOf(workspace, list), exported);
  const after = readEditedMarkdown(edited, before.name);
  const ids = new Map<TaskLine, Id>();
  const olds = linesOf(before, (parent, at, task) => {
    const id = parent ? workspace.childrenOf(idOf(parent))[at] : list;
    const isForeign = parent && (parent.isForeign === true || workspace.kindOf(id) !== "task");
    const line = { task, parent, children: [], isForeign };
    ids.set(line, id);
    return line;
  });
  const news = linesOf(after, (parent, _, task) => ({ task, parent, children: [] }));
  pairTasks(olds, news);

  function idOf(line: TaskLine): Id {
    const id = ids.get(line);
    if (!id) throw new Error("A line was reached before its parent.");
    return id;
  }

  editTitle(workspace, tx, list, before, after);
  ids.set(news[0], list);
  for (const line of news) {
    const { task, parent, children, partner } = line;
    if (partner?.isForeign) continue;
    const id = idOf(line);
    if (parent && partner) editTask(workspace, tx, id, partner.task, task);
    if (children.length === 0) continue;
    const childList = partner ? workspace.item(id).childList : doc.get(id, "children");
    const wanted = children.map((child) =>
      child.partner ? { id: idOf(child.partner) } : { value: newTask(workspace, child.task) },
    );
    const placed = arrange(doc, tx, childList ?? tx.put(id, "children", []), wanted);
    for (const [at, child] of children.entries()) ids.set(child, placed[at]);
  }
  for (const old of olds) {
    if (!old.partner && old.parent?.partner && !old.isForeign) tx.remove(idOf(old));
  }
}

/**
 * The list as its own export reads. What Markdown cannot hold exactly, such as a person's name that is
 * too long for a field, then does not count as an edit.
 */
function readBack(list: Outline, exported: string): Outline {
  const shapeOf = (outline: Outline): string =>
    Array.from(tasksOf(outline), ([, depth]) => depth).join();
  try {
    const read = readEditedMarkdown(exported, list.name);
    return shapeOf(read) === shapeOf(list) ? read : list;
  } catch (error) {
    if (error instanceof FormatError) return list;
    throw error;
  }
}

/** The list and then its tasks, from top to bottom. */
function linesOf(
  list: Outline,
  make: (parent: TaskLine | undefined, index: number, task: Fields) => TaskLine,
): TaskLine[] {
  // The title is no evidence of which task is which, so the first line has none.
  const path = [make(undefined, 0, { name: "", done: false })];
  const lines = [path[0]];
  for (const [task, depth] of tasksOf(list)) {
    const { children } = path[depth];
    const line = make(path[depth], children.length, task);
    path[depth + 1] = line;
    children.push(line);
    lines.push(line);
  }
  return lines;
}

function editTitle(
  workspace: Workspace,
  tx: DocTransaction,
  list: Id,
  before: Outline,
  after: Outline,
): void {
  const isRenamed = after.name !== before.name;
  const { name, note } = isRenamed ? fitNames({ ...after, children: [] }) : after;
  if (isRenamed) writeName(workspace, tx, list, name);
  if (note !== before.note) writeText(workspace, tx, list, "note", note ?? "");
}

function editTask(
  workspace: Workspace,
  tx: DocTransaction,
  id: Id,
  before: Fields,
  after: Fields,
): void {
  if (after.done !== before.done) tx.put(id, "done", after.done);
  if (after.note !== before.note) writeText(workspace, tx, id, "note", after.note ?? "");
  // These three share a line, and a detail that could not be read back is in `before.name`.
  if ((["name", "due", "assignee"] as const).every((key) => after[key] === before[key])) return;
  const item = workspace.item(id);
  if (after.name !== item.text) writeText(workspace, tx, id, "name", after.name);
  for (const key of ["due", "assignee"] as const) {
    const value = after[key];
    if (value === item[key]) continue;
    if (value === undefined) tx.delete(id, key);
    else tx.put(id, key, value);
  }
}

function newTask({ hasLiveText }: Workspace, task: Fields): Json {
  const { name, done, note = "" } = task;
  // With an empty note in place, two people who start one concurrently splice the same string.
  const fields = { name, done, ...((note || hasLiveText) && { note }), ...detailsOf(task) };
  return { kind: "task", ...fields, children: [] };
}
