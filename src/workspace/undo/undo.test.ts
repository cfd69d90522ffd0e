import { expect, test } from "vitest";
import { ROOT } from "../../crdt/index.js";
import { Random } from "../../crdt/testing/random.js";
import { CommandError } from "../command-error.js";
import {
  add,
  copy,
  move,
  newFolder,
  newList,
  newTask,
  remove,
  rename,
  setDone,
  setNote,
} from "../commands.js";
import { fork, holding, merge, sketch } from "../testing/tiny-trees.js";
import { erase, restore, trashedItems } from "../trash.js";

const undo = (workspace) => workspace.undoStack.reverse("undo");
const redo = (workspace) => workspace.undoStack.reverse("redo");
const obstacles = (reversal) => reversal.left.map(({ obstacle }) => obstacle);
const folders = (...names) => holding(...names.map((name) => newFolder(name)));

test("undoing a delete brings back the same item, with what others did inside it", () => {
  const [mine, { b }] = folders("a", "b", "c");
  const theirs = fork(mine);
  remove(mine, b);
  add(theirs, [newFolder("new")], { parent: b });
  rename(theirs, b, "B");
  merge(mine, theirs);
  expect(undo(mine)).toEqual({ label: "deleting “b”", reversed: [b], left: [] });
  expect(sketch(mine)).toBe("a B(new) c");
});

test("it takes back one's own change, not a later one by someone else", () => {
  const [mine, { a, b, c }] = folders("a", "b", "c");
  move(mine, a, { parent: b });
  const theirs = fork(mine);
  move(theirs, c, { parent: ROOT, before: b });
  merge(mine, theirs);
  undo(mine);
  expect(sketch(mine)).toBe("c a b");
  expect(undo(mine)).toBeUndefined();
});

test("it leaves alone what someone has since moved, and takes back the rest", () => {
  const [mine, { a, b, c, d }] = folders("a", "b", "c", "d");
  move(mine, [a, b], { parent: c });
  const theirs = fork(mine);
  move(theirs, a, { parent: d });
  merge(mine, theirs);
  expect(undo(mine)).toMatchObject({ reversed: [b], left: [{ element: a, obstacle: "moved" }] });
  expect(sketch(mine)).toBe("b c d(a)");
});

test.each([
  [
    "changed",
    "their name",
    (w, { a }) => rename(w, a, "mine"),
    (w, { a }) => rename(w, a, "theirs"),
  ],
  [
    "deleted",
    "their delete",
    (w, { a, b }) => move(w, a, { parent: b }),
    (w, { a }) => remove(w, a),
  ],
  [
    "place-gone",
    "a loop",
    (w, { c }) => move(w, c, { parent: ROOT }),
    (w, { b, c }) => move(w, b, { parent: c }),
  ],
  [
    "place-gone",
    "a deleted folder",
    (w, { c }) => move(w, c, { parent: ROOT }),
    (w, { b }) => remove(w, b),
  ],
  ["erased", "a delete for good", (w, { a }) => remove(w, a), (w, { a }) => erase(w, [a])],
  [
    "changed",
    "their work in a new folder",
    (w) => add(w, [newFolder("new")], { parent: ROOT }),
    (w, { a }) => move(w, a, { parent: w.childrenOf(ROOT).at(-1) }),
  ],
])("it says “%s”, and writes nothing, in the face of %s", (obstacle, _, myEdit, theirEdit) => {
  const [mine, ids] = holding(newFolder("a"), newFolder("b", [newFolder("c")]));
  myEdit(mine, ids);
  const theirs = fork(mine);
  theirEdit(theirs, ids);
  merge(mine, theirs);
  const version = mine.doc.version();
  expect(obstacles(undo(mine))).toContain(obstacle);
  expect(mine.doc.version()).toEqual(version);
});

test.each([false, true])(
  "one adds, the other deletes, and both undo (in touch: %s)",
  (isInTouch) => {
    const [mine] = holding();
    const [id] = add(mine, [newFolder("x")], { parent: ROOT });
    const theirs = fork(mine);
    remove(theirs, id);
    if (isInTouch) merge(mine, theirs);
    undo(mine);
    undo(theirs);
    merge(mine, theirs);
    merge(theirs, mine);
    expect(sketch(mine)).toBe(sketch(theirs));
    expect(mine.childCount(ROOT) + trashedItems(mine).length).toBe(1);
  },
);

test("any run of commands can be undone to the start and redone to the end, state by state", () => {
  for (let seed = 1; seed <= 30; seed++) {
    const random = new Random(seed);
    const [workspace] = holding(
      newFolder("a", [newFolder("b")]),
      newList("l", [newTask("s"), newTask("t")]),
    );
    const state = () => ({ json: workspace.doc.toJSON(), ids: workspace.subtree(ROOT) });
    const states = [state()];
    for (let step = 0; step < 40; step++) {
      const all = workspace.subtree(ROOT);
      const some = all.slice(1).filter(() => random.chance(2 / all.length));
      const parent = random.pick(all);
      const place = { parent, before: random.pick([undefined, ...workspace.childrenOf(parent)]) };
      const commands = [
        () => add(workspace, [random.pick([newFolder, newList, newTask])(`${step}`)], place),
        () => move(workspace, some, place),
        () => move(workspace, some, place),
        () => copy(workspace, some, place),
        () => remove(workspace, some),
        () => restore(workspace, trashedItems(workspace).at(0) ?? ROOT),
        () => rename(workspace, parent, `${step}`),
        () => setNote(workspace, parent, `${step}`),
        () =>
          setDone(
            workspace,
            some.filter((id) => workspace.kindOf(id) === "task"),
            true,
          ),
      ];
      const before = workspace.doc.version().a;
      try {
        random.pick(some.length > 0 ? commands : commands.slice(0, 1))();
      } catch (error) {
        if (!(error instanceof CommandError)) throw error;
      }
      if (workspace.doc.version().a > before) states.push(state());
    }

    expect(states.length).toBeGreaterThan(8);
    for (let round = 0; round < 2; round++) {
      for (const earlier of states.toReversed().slice(1)) {
        expect(obstacles(undo(workspace))).toEqual([]);
        expect(state()).toEqual(earlier);
      }
      for (const later of states.slice(1)) {
        expect(obstacles(redo(workspace))).toEqual([]);
        expect(state()).toEqual(later);
      }
    }
  }
});
