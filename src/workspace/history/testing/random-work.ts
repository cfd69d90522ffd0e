import { type Id, ROOT } from "../../../crdt/index.js";
import type { Random } from "../../../crdt/testing/random.js";
import { CommandError } from "../../command-error.js";
import * as commands from "../../commands.js";
import type { NewItem } from "../../item.js";
import { JsonTree } from "../../json/json-tree.js";
import { restore, trashedItems } from "../../trash.js";
import { file, type Member } from "./member.js";

const { newFolder, newList, newTask } = commands;

/** Few enough that people keep running into each other. */
export const START: NewItem[] = [
  newFolder("a", [newFolder("b"), file("f")]),
  newFolder("c"),
  newList("list", [newTask("t"), newTask("u")]),
  { kind: "json", name: "json", value: { n: 1, list: [1, 2], map: { x: 1 } } },
];

/** Does one thing that the app lets people do, or tries to. */
export function workAtRandom(member: Member, random: Random, types = false): void {
  const { doc, workspace } = member;
  const items = workspace.subtree(ROOT);
  const item = random.pick(items.slice(1)) as Id | undefined;
  const { kind } = workspace.item(item ?? ROOT);
  const parent = random.pick(items);
  const place = { parent, before: random.pick([undefined, ...workspace.childrenOf(parent)]) };
  const word = random.pick(["x", "y", "z"]);
  const json = items.find((id) => workspace.item(id).kind === "json");
  const roll = random.below(20);
  try {
    // All the typing is in one task, so that it meets other typing.
    const task = items.find((id) => workspace.item(id).kind === "task");
    if (types && task && random.chance(0.3)) typeOrReplace(member, task, word, random);
    else if (roll < 1) workspace.undoStack.reverse("undo");
    else if (roll < 2) restore(workspace, trashedItems(workspace).at(0) ?? ROOT);
    else if (roll < 4 || !item) {
      commands.add(workspace, [random.pick([newFolder(word), newTask(word)])], place);
    } else if (roll < 11) commands.move(workspace, item, place);
    else if (roll < 13) commands.remove(workspace, item);
    else if (roll < 14) commands.rename(workspace, item, word);
    else if (roll < 15 && kind === "task") commands.setDone(workspace, item, random.chance(0.5));
    else if (roll < 15 && kind === "file") {
      doc.change((tx) => tx.put(item, "content", file("", `${random.below(3)}`).content));
    } else if (json) editJson(member, json, word, random);
  } catch (error) {
    if (!(error instanceof CommandError)) throw error;
  }
}

function typeOrReplace(member: Member, task: Id, word: string, random: Random): void {
  const key = random.pick(["name", "note"]);
  if (random.chance(0.7)) member.type(task, key, word);
  else member.workspace.change("replacing", (tx) => tx.put(task, key, word));
}

function editJson(member: Member, item: Id, word: string, random: Random): void {
  const tree = new JsonTree(member.doc, item);
  const values = tree.subtree(item).slice(1);
  if (values.length === 0) return;
  const value = random.pick(values.length > 1 ? values.slice(1) : values);
  const parent = random.pick([values[0], ...values.filter((id) => tree.canHold(id))]);
  const place = { parent, keys: tree.typeOf(parent) === "map" ? [word] : undefined };
  const json = member.json(item);
  const roll = random.below(6);
  if (roll < 2) json.set(value, random.below(3));
  else if (roll < 4) json.move([value], place);
  else if (roll < 5) json.add([random.pick([1, {}, []])], place);
  else json.remove([value]);
}
