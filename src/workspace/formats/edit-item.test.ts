import { describe, expect, test } from "vitest";
import { ROOT } from "../../crdt/index.js";
import { Random } from "../../crdt/testing/random.js";
import { newList, newTask, rename, setDone } from "../commands.js";
import { fork, holding, merge, sketch } from "../testing/tiny-trees.js";
import { editItem } from "./edit-item.js";
import { writeJson } from "./json-writer.js";
import { outlineOf, readList, writeMarkdown } from "./lists.js";
import { tasksOf } from "./outline.js";
import { FormatError } from "./source.js";

const first = (workspace) => workspace.childrenOf(ROOT)[0];
const markdownOf = (workspace) => writeMarkdown(outlineOf(workspace, first(workspace)));
const listFrom = (text) => holding(readList("L.md", Buffer.from(text)))[0];
const jsonFrom = (value) => holding({ kind: "json", name: "J", value })[0];

/** Saves `text` as the first item's file, and returns the names of the edits that this made. */
function save(workspace, text) {
  const edits = [];
  workspace.doc.change((tx) => {
    const recording = Object.fromEntries(
      ["put", "insert", "move", "remove", "delete", "splice"].map((name) => [
        name,
        (...given) => (edits.push(name), tx[name](...given)),
      ]),
    );
    editItem(workspace, recording, first(workspace), Buffer.from(text));
  });
  return edits.sort().join(" ");
}

/** The tasks' IDs, from top to bottom. */
function idsOf(workspace, id = first(workspace)) {
  return workspace.childrenOf(id).flatMap((child) => [child, ...idsOf(workspace, child)]);
}

describe("a list", () => {
  // Each line of the result is the task that was on the line of that number, or a new one.
  test.each([
    ["a tick", "- a\n- b", "- a\n- [x] b", [0, 1], "put"],
    ["a move", "- a\n- b\n- c", "- b\n- c\n- a", [1, 2, 0], "move"],
    ["parent and child swapped", "- a\n  - b", "- b\n  - a", [1, 0], "move move"],
    ["new words in place", "- a\n- milk\n- c", "- a\n- Brot\n- c", [0, 1, 2], "splice"],
    ["all three", "- buy milk\n- b", "- b\n  - [x] buy oat milk", [1, 0], "move put splice"],
    ["a delete and an add", "- buy milk\n- b", "- b\n- buy eggs", [1, -1], "insert remove"],
    ["a parent deleted", "- a\n  - b\n  - c\n- d", "- d\n- c", [3, 2], "move remove"],
    ["a parent retyped", "- a\n  - b\n- c", "- c\n- z\n  - b", [2, 0, 1], "move splice"],
    ["duplicates, by neighbour", "- a\n- x\n- b\n- x", "- a\n- b\n- x", [0, 2, 3], "remove"],
    ["duplicates, by tick", "- [x] x\n- x", "- x", [1], "remove"],
    ["duplicates, ticked", "- x\n- x\n- x", "- [x] x\n- x\n- [x] x", [0, 1, 2], "put put"],
    [
      "duplicates, by parent",
      "- a\n  - x\n- b\n  - x",
      "- b\n  - x\n- a",
      [2, 3, 0],
      "move remove",
    ],
    [
      "duplicates, by child",
      "- x\n  - a\n- x\n  - b",
      "- x\n  - b\n- x\n  - a",
      [2, 3, 0, 1],
      "move",
    ],
    ["details", "- a [due:: 2027-01-04]", "- a [assignee:: Ana]\n\n  why", [0], "delete put put"],
    ["no title", "# Plan\n- a", "- a", [0], ""],
    ["a title", "# Plan\n- a", "# Trip\n- a", [0], "put"],
  ])("%s", (_, before, after, lines, edits) => {
    const workspace = listFrom(before);
    const [ids, name] = [idsOf(workspace), workspace.nameOf(first(workspace))];
    expect(save(workspace, after)).toBe(edits);
    expect(idsOf(workspace).map((id) => ids.indexOf(id))).toEqual(lines);
    expect(markdownOf(workspace)).toBe(writeMarkdown(readList(`${name}.md`, Buffer.from(after))));
  });

  test("merges with what someone else did to the same task", () => {
    const [mine, { "buy milk": task }] = holding(newList("L", [newTask("buy milk"), newTask("b")]));
    const theirs = fork(mine);
    rename(theirs, task, "buy milk today");
    setDone(theirs, task, true);
    save(mine, "- b\n  - buy oat milk");
    merge(mine, theirs);
    expect(markdownOf(mine)).toBe("# L\n\n- [ ] b\n  - [x] buy oat milk today\n");
  });

  test("what Markdown cannot say is left alone", () => {
    const names = ["x".repeat(3000), "", "", " \t\r\n\0\ud800", "[due:: 2027-01-04]", "id:: 1"];
    const odd = { ...newTask("odd"), assignee: "y".repeat(200), due: 7, colour: "red" };
    const foreign = [7, { name: "card" }, { kind: "folder", name: "f", children: [newTask("in")] }];
    const tasks = [...names.map((name) => newTask(name)), odd, ...foreign, { kind: "task" }];
    const [workspace] = holding(newList("L", tasks));
    const exported = markdownOf(workspace);
    expect(save(workspace, exported)).toBe("");
    expect(save(workspace, `\ufeff${exported.replaceAll("\n", "\r\n")}`)).toBe("");
    expect(save(workspace, `${exported}  - [ ] new\n`)).toBe("insert put");
    expect(workspace.doc.value(first(workspace), "children").slice(0, -1)).toEqual(
      tasks.slice(0, -1),
    );
  });

  test("a foreign child outlives its line, and words typed on that line become a task", () => {
    const [workspace] = holding(newList("L", [newTask("a"), { name: "card", size: 3 }]));
    expect(save(workspace, "- a\n- card game")).toBe("insert");
    expect(sketch(workspace)).toBe("L(a card game card)");
  });

  test.each([
    "- a\n  id:: w1\n  collapsed:: w2\n- TODO w3",
    "w1\n\n# w2\n\n- a\n\nw3\n\n# w4\n> w5\n\n| w6 |\n<!-- w7 -->",
    "---\nw1: w2\n---\n- a\n1984. w3\n```w4\nw5\n```",
    `# ${"w1 ".repeat(1000)}w2\n- ${"w3 ".repeat(1000)}w4`,
  ])("no word is dropped, case %#", (text) => {
    const workspace = listFrom("- a");
    save(workspace, text);
    expect(markdownOf(workspace).match(/\w+/g)).toEqual(
      expect.arrayContaining([...new Set(text.match(/\w+/g))]),
    );
  });

  test.each(["", " \n", "- a\n\n```\n- b", "\0\0\0\x01"])("%j is refused", (text) => {
    expect(() => save(listFrom("- a"), text)).toThrow(FormatError);
  });

  test.each([
    ["distinct", true],
    ["repeated", false],
  ])("random edits of %s texts give what an import gives", (_, areDistinct) => {
    let kept = 0;
    for (let seed = 0; seed < 100; seed++) {
      const random = new Random(seed);
      const word = () => random.next().toString(36).slice(2, 10);
      const text = () => (areDistinct ? `${word()} ${word()}` : random.pick(["a", "b", "a b", ""]));
      const list = newList("L");
      const all = () => Array.from(tasksOf(list), ([task]) => task);
      const place = (task) => {
        const { children } = random.pick([list, ...all()]);
        children.splice(random.below(children.length + 1), 0, task);
      };
      for (let count = 0; count < 12; count++) place(newTask(text()));
      const [workspace] = holding(list);
      const ids = new Map(idsOf(workspace).map((id, at) => [all()[at], id]));

      // A task that is added where another was deleted would count as that one, retyped.
      const addsOrDeletes = random.pick([() => place(newTask(text())), takeOut]);
      function takeOut(task) {
        const { children } = [list, ...all()].find((each) => each.children.includes(task));
        children.splice(children.indexOf(task), 1);
      }
      for (const task of random.shuffle(all()).slice(0, 6)) {
        if (!all().includes(task)) continue;
        if (random.chance(0.4)) task.done = true;
        if (random.chance(0.4)) task.name += areDistinct ? ` ${word()}` : "b";
        if (random.chance(0.2)) Object.assign(task, { note: text(), due: "2027-01-04" });
        if (random.chance(0.5)) place((takeOut(task), task));
        if (random.chance(0.2)) addsOrDeletes(task);
      }
      const edited = writeMarkdown(list);
      save(workspace, edited);
      expect(markdownOf(workspace), `seed ${seed}`).toBe(markdownOf(listFrom(edited)));
      const now = idsOf(workspace);
      for (const [at, task] of all().entries()) {
        if (areDistinct && ids.has(task)) expect(now[at], `seed ${seed}`).toBe(ids.get(task));
        if (now[at] === ids.get(task)) kept++;
      }
    }
    expect(kept).toBeGreaterThan(500);
  });

  test("10,000 tasks, all reworded and shuffled, stay themselves", () => {
    const names = Array.from(
      { length: 10_000 },
      (_, at) => `task ${(at * 7919).toString(36)} ${at}`,
    );
    const [workspace, ids] = holding(
      newList(
        "L",
        names.map((name) => newTask(name)),
      ),
    );
    const shuffled = new Random(1).shuffle(names);
    save(workspace, shuffled.map((name) => `- ${name} soon`).join("\n"));
    expect(idsOf(workspace)).toEqual(shuffled.map((name) => ids[name]));
  });
});

describe("a JSON item", () => {
  const [ana, bo, cy] = ["Ana", "Bo", "Cy"].map((name, id) => ({ id, name, on: true, tags: [] }));
  test.each([
    ["other spacing", { a: [1, 2] }, { a: [1, 2] }, ""],
    ["a value", { a: 1, b: { c: 2, d: 3 } }, { a: 1, b: { c: 4, d: 3 } }, "put"],
    ["swapped flags", { a: true, b: false }, { a: false, b: true }, "put put"],
    ["a row of flags", [0, 0, 1, 0, 1], [1, 0, 1, 0, 0], "put put"],
    ["a new key", { a: ana, b: 1 }, { c: ana, d: 1 }, "move move"],
    ["a new key and an edit", { a: ana }, { b: { ...ana, on: false } }, "move put"],
    ["a new order", [ana, bo, cy], [cy, ana, bo], "move"],
    ["a new order and an edit", [ana, bo, cy], [{ ...cy, name: "Di" }, ana, bo], "move put"],
    ["another parent", { a: [ana, bo], b: [] }, { a: [bo], b: [ana] }, "move"],
    ["a wrapper", [ana, bo], { people: [ana, bo] }, "move put"],
    ["one gone and one new", [ana, bo], [bo, cy], "insert put put put put remove"],
    ["another type", { a: [1] }, 1, "put"],
  ])("%s", (_, before, after, edits) => {
    const workspace = jsonFrom(before);
    expect(save(workspace, JSON.stringify(after))).toBe(edits);
    expect(workspace.doc.value(first(workspace), "value")).toEqual(after);
  });

  test.each(["", "{", '{"a":1,"a":2}'])("%j is refused", (text) => {
    expect(() => save(jsonFrom(1), text)).toThrow(FormatError);
  });

  test("an export that could not be imported is no edit", () => {
    let deep = ["\x7f\x7f\x7f"];
    for (let depth = 0; depth < 600; depth++) deep = [deep];
    expect(save(jsonFrom(deep), writeJson(deep))).toBe("");
  });

  test("any value becomes any other", () => {
    let moves = 0;
    for (let seed = 0; seed < 500; seed++) {
      const random = new Random(seed);
      const made = [];
      const value = (depth) => {
        if (made.length > 0 && random.chance(0.25)) return random.pick(made);
        if (depth === 0 || random.chance(0.2)) return random.pick([0, -0, 1, "1", "", null, true]);
        const members = Array.from({ length: random.below(5) }, () => value(depth - 1));
        const keys = random.shuffle(["a", "b", "10", "9", "", "__proto__"]);
        const isList = random.chance(0.5);
        made.push(isList ? members : Object.fromEntries(members.map((v, at) => [keys[at], v])));
        return made.at(-1);
      };
      const workspace = jsonFrom(value(3));
      const edited = writeJson(value(3));
      if (save(workspace, edited).includes("move")) moves++;
      expect(writeJson(workspace.doc.value(first(workspace), "value")), `seed ${seed}`).toBe(
        edited,
      );
    }
    expect(moves).toBeGreaterThan(50);
  });
});
