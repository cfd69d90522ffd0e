import { describe, expect, test } from "vitest";
import { Doc, ROOT } from "../../crdt/index.js";
import { Random } from "../../crdt/testing/random.js";
import {
  add,
  move,
  newFolder,
  newList,
  newTask,
  remove,
  rename,
  seed,
  whyNotMove,
} from "../../workspace/commands.js";
import { restore, trashedItems } from "../../workspace/trash.js";
import { Workspace } from "../../workspace/workspace.js";
import { payloadOf, locateDrop, locateStep } from "./drop-target.js";
import { DRAFT, Outline } from "./outline.js";
import { explorerRules, taskRules } from "./rules.js";

function outlineOf(items, order = "manual") {
  const workspace = new Workspace(new Doc());
  seed(workspace.doc, "root");
  add(workspace, items, { parent: ROOT });
  return items[0].kind === "list"
    ? new Outline(workspace, workspace.childrenOf(ROOT)[0], taskRules(workspace, false))
    : new Outline(workspace, ROOT, explorerRules(workspace, order));
}

/** The rows as a plain walk of the document gives them. */
function walk(outline, order, parent = ROOT, depth = 0) {
  const { doc } = outline.hierarchy;
  const children = doc.children(doc.get(parent, "children"));
  if (order === "name") children.sort((a, b) => doc.value(a, "name") - doc.value(b, "name"));
  return children.flatMap((id, position) => [
    { id, parent, depth, position, siblings: children.length },
    ...(outline.isUnfolded(id) ? walk(outline, order, id, depth + 1) : []),
  ]);
}

test.each(["manual", "name"])("rows in %s order follow edits, merges and folding", (order) => {
  const random = new Random(1);
  let outline = outlineOf(
    Array.from({ length: 25 }, (_, n) => newFolder(`${n}`)),
    order,
  );
  const mine = outline.hierarchy;
  mine.subscribe((changed) => outline.invalidate(changed));
  const theirs = new Workspace(Doc.load(mine.doc.save()));
  const ids = mine.subtree(ROOT).slice(1);
  let deepest = 0;

  for (let step = 0; step < 2000; step++) {
    const [workspace, id, parent] = [
      random.pick([mine, theirs]),
      random.pick(ids),
      random.pick([ROOT, ...ids]),
    ];
    const roll = random.next();
    if (roll < 0.3) outline = outline.withToggled(outline.toToggle([id], random.chance(0.8)));
    else if (roll < 0.35) remove(workspace, id);
    else if (roll < 0.45) restore(workspace, trashedItems(workspace).at(0) ?? id);
    else if (roll < 0.48) rename(workspace, id, `${random.next() * 25}`);
    else if (roll < 0.58)
      workspace.doc.apply(
        (workspace === mine ? theirs : mine).doc.changesSince(workspace.doc.version()),
      );
    else if (
      [id, parent].every((each) => workspace.isInTree(each)) &&
      !whyNotMove(workspace, id, parent)
    ) {
      move(workspace, id, { parent });
    }
    if (random.chance(0.5)) continue;

    const rows = walk(outline, order);
    expect(Array.from({ length: outline.length }, (_, index) => outline.rowAt(index))).toEqual(
      rows,
    );
    expect([...outline.ids()]).toEqual(rows.map((row) => row.id));
    expect(outline.indexOf(id) ?? -1).toBe(rows.findIndex((row) => row.id === id));
    deepest = Math.max(deepest, ...rows.map((row) => row.depth));
  }
  expect(deepest).toBeGreaterThan(4);
});

test("folding and placing the draft row leave the earlier outline as it was", () => {
  const before = outlineOf([newList("l", [newTask("a", [newTask("b")]), newTask("c")])]);
  const [a, b, c] = before.ids();
  expect(before.length).toBe(3);
  const folded = before.withToggled([a]);
  const drafting = folded.withDraft({ parent: before.root, before: c });
  const rows = (outline) => Array.from({ length: outline.length }, (_, at) => outline.rowAt(at).id);
  expect([before, folded, drafting].map(rows)).toEqual([
    [a, b, c],
    [a, c],
    [a, DRAFT, c],
  ]);
});

test("tasks nested 20,000 deep are counted without overflowing the stack", () => {
  let task = newTask("innermost");
  for (let depth = 1; depth < 20_000; depth++) task = newTask("outer", [task]);
  const outline = outlineOf([newList("list", [task])]);
  expect(outline.rowAt(outline.length - 1).depth).toBe(19_999);
});

describe("in the tree  a(b(c)) d  with a file f and a list l below", () => {
  const folded = outlineOf([
    newFolder("a", [newFolder("b", [newFolder("c")])]),
    newFolder("d"),
    { kind: "file", name: "f", content: "" },
    newList("l", [newTask("t")]),
  ]);
  const workspace = folded.hierarchy;
  const nameOf = (id) => workspace.item(id).name;
  const ids = Object.fromEntries(workspace.subtree(ROOT).map((id) => [nameOf(id), id]));
  const outline = folded.withToggled([ids.a, ids.b]);
  const words = (place) =>
    place && `${nameOf(place.parent)} ${place.before ? `before ${nameOf(place.before)}` : "end"}`;

  test.each([
    ["d", 0.5, 9, "into a end"],
    ["d", 0.2, 9, "line 0:0 root before a"],
    ["f", 0.8, 9, "line 3:0 root before d"],
    ["f", 2.9, 9, "line 3:2 b end"],
    ["f", 2.9, 1, "line 3:1 a end"],
    ["f", 2.9, -1, "line 3:0 root before d"],
    ["d", 4.4, 9, "line 4:0 root before f"],
    ["d", 5.5, 9, "line 6:0 root end"],
    ["c", 40, 9, "line 6:0 root end"],
    ["a", 2.5, 9, "A folder cannot go inside itself."],
    ["a", 2.9, 9, "A folder cannot go inside itself."],
    ["t", 5.1, 9, "into l end"],
    ["t", 3.5, 9, "A task goes in a list."],
  ])("%s at row %d, level %d: %s", (name, row, level, expected) => {
    const target = locateDrop(outline, payloadOf(workspace, [ids[name]]), { row, level });
    const how = target.type === "into" ? "into" : `line ${target.gap}:${target.depth}`;
    expect(target.reason ?? `${how} ${words(target.place)}`).toBe(expected);
  });

  test.each([
    ["d", "up", "root before a"],
    ["d", "down", "root before l"],
    ["d", "in", "a end"],
    ["b", "out", "root before d"],
    ["a", "up", undefined],
    ["a", "out", undefined],
    ["l", "in", undefined],
  ])("%s steps %s to %s", (name, step, expected) => {
    expect(words(locateStep(outline, step, ids[name]))).toBe(expected);
  });
});

test("while sorted, a drop goes into a folder and never between rows", () => {
  const folded = outlineOf([newFolder("b", [newList("l")]), newFolder("a"), newList("x")], "name");
  const [b, a, x] = folded.hierarchy.childrenOf(ROOT);
  const outline = folded.withToggled([b]);
  const targets = [0.1, 0.5, 2.1, 9].map((row) =>
    locateDrop(outline, payloadOf(outline.hierarchy, [x]), { row, level: 9 }),
  );
  expect(targets).toEqual(
    [ROOT, a, b, ROOT].map((parent) => ({ type: "into", place: { parent } })),
  );
  expect(locateStep(outline, "up", x)).toBeUndefined();
});
