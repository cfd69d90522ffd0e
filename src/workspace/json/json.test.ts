import { expect, test } from "vitest";
import { fork, holding, merge } from "../testing/tiny-trees.js";
import { JsonCommands } from "./commands.js";
import { JsonTree } from "./json-tree.js";
import { parseTyped } from "./typed-value.js";

/** Someone with a JSON item open. `at` finds a value by its path. */
function editor(workspace, item) {
  const tree = new JsonTree(workspace.doc, item);
  workspace.subscribe((_, { objects }) => tree.forget(objects));
  const at = (...path) => ["value", ...path].reduce((id, key) => workspace.doc.get(id, key), item);
  const json = () => workspace.doc.value(item, "value");
  return { workspace, tree, commands: new JsonCommands(workspace, tree), at, json };
}

function pair(value) {
  const [workspace, { item }] = holding({ kind: "json", name: "item", value });
  return [editor(workspace, item), editor(fork(workspace), item)];
}

test("values move between maps and lists with their identity, and back by undo", () => {
  const start = { list: [1, 2], map: { a: true }, z: null };
  const [{ workspace, commands, at, json }] = pair(start);
  const [a, one] = [at("map", "a"), at("list", 0)];
  commands.move([a], { parent: at("list"), before: at("list", 1) });
  commands.move([one], { parent: at(), keys: ["z"] });
  expect(json()).toEqual({ list: [true, 2], map: {}, z: 1 });
  expect([at("list", 0), at("z")]).toEqual([a, one]);
  workspace.undoStack.reverse("undo");
  workspace.undoStack.reverse("undo");
  expect(json()).toEqual(start);
});

test("a new key is a move, so an edit inside follows it", () => {
  const [mine, theirs] = pair({ old: { n: 1 } });
  mine.commands.move([mine.at("old")], { parent: mine.at(), keys: ["__proto__"] });
  theirs.commands.set(theirs.at("old", "n"), 2);
  merge(mine.workspace, theirs.workspace);
  expect(JSON.stringify(mine.json())).toBe('{"__proto__":{"n":2}}');
});

test.each(["key", 0])("either of two values in the slot %j can be kept", (key) => {
  for (const pick of [0, 1]) {
    const [mine, theirs] = pair(key === 0 ? [0, "next"] : { key: 0 });
    const original = mine.at(key);
    mine.commands.set(original, "mine");
    theirs.commands.set(original, "theirs");
    merge(mine.workspace, theirs.workspace);
    expect(mine.tree.successorOf(original)).toBe(mine.at(key));
    const kept = [mine.at(key), ...mine.tree.conflictsOf(mine.at(key))][pick];
    mine.commands.resolveConflict(kept);
    const value = ["theirs", "mine"][pick];
    expect(mine.json()).toEqual(key === 0 ? [value, "next"] : { key: value });
    expect(mine.tree.conflictsOf(kept)).toEqual([]);
  }
});

test("a value cannot go inside itself or a scalar, and the root stays", () => {
  const [{ commands, at }] = pair({ a: { b: [] }, n: 1 });
  expect(() => commands.move([at("a")], { parent: at("a", "b") })).toThrow("inside itself");
  expect(() => commands.move([at("a")], { parent: at("n") })).toThrow("a map or a list");
  expect(() => commands.remove([at()])).toThrow("root stays");
});

test("a value can go to another JSON item, and a root cannot", () => {
  const [workspace, ids] = holding(
    { kind: "json", name: "a", value: [1] },
    { kind: "json", name: "b", value: [] },
  );
  const [a, b] = [editor(workspace, ids.a), editor(workspace, ids.b)];
  b.commands.move([a.at(0)], { parent: b.at() });
  expect(() => b.commands.move([a.at()], { parent: b.at() })).toThrow("root stays");
  expect([a.json(), b.json()]).toEqual([[], [1]]);
});

test.each([
  ['"quoted"', "quoted"],
  ["plain words", "plain words"],
  ["12 apples", "12 apples"],
  ["007", "007"],
  ["", ""],
  [" -1.5e3 ", -1500],
  ["null", null],
  ['[1, {"a": true}]', [1, { a: true }]],
])("typing %j means %j", (text, value) => expect(parseTyped(text)).toEqual(value));

test.each([
  ['"open', "closing quote"],
  ["12345678901234567890", "lose digits"],
  ['{"a": 1, "a": 2}', "repeated"],
])("typing %j is refused", (text, reason) => expect(() => parseTyped(text)).toThrow(reason));
