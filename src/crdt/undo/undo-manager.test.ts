import { expect, test } from "vitest";
import { Doc, ROOT, UndoManager } from "../index.js";
import { randomEditWithText } from "../testing/random-edits.js";
import { Random } from "../testing/random.js";

const splice = (doc, ...edit) => doc.change((tx) => tx.splice(ROOT, "t", ...edit));
const textOf = (doc) => doc.value(ROOT, "t");

function pair(text, options) {
  const mine = new Doc();
  mine.change((tx) => tx.put(ROOT, "t", text));
  const theirs = Doc.load(mine.save());
  const sync = () => {
    theirs.apply(mine.save());
    mine.apply(theirs.save());
  };
  return { mine, theirs, sync, manager: new UndoManager(mine, options) };
}

test("typing and moves are undone in one order, and keep their identity", () => {
  const { mine, manager } = pair("tea");
  const string = mine.get(ROOT, "t");
  splice(mine, 3, 0, "pot");
  mine.change((tx) => tx.move(string, ROOT, "u"));
  manager.undo();
  expect(mine.toJSON()).toEqual({ t: "teapot" });
  expect(manager.undo().selection).toEqual({ element: string, start: 3, end: 3 });
  expect([textOf(mine), manager.undo()]).toEqual(["tea", undefined]);
  expect(manager.redo().selection).toEqual({ element: string, start: 3, end: 6 });
  manager.redo();
  expect([mine.toJSON(), mine.get(ROOT, "u")]).toEqual([{ u: "teapot" }, string]);
});

test("what others typed in the middle of one's own stays", () => {
  const { mine, theirs, sync, manager } = pair("[]");
  splice(mine, 1, 0, "one two");
  sync();
  splice(theirs, 4, 0, "!");
  sync();
  manager.undo();
  expect(textOf(mine)).toBe("[!]");
  manager.redo();
  expect(textOf(mine)).toBe("[one! two]");
});

test("deleted text returns in order, and can then be undone as typing", () => {
  const { mine, manager } = pair("");
  splice(mine, 0, 0, "abcd");
  for (const at of [1, 1, 1, 0]) splice(mine, at, 1, "");
  const texts = Array.from({ length: 5 }, () => manager.undo() && textOf(mine));
  expect(texts).toEqual(["a", "ad", "acd", "abcd", ""]);
});

test("of a new string that someone else has typed in, only their text is left", () => {
  const { mine, theirs, sync, manager } = pair("old");
  mine.change((tx) => tx.put(ROOT, "t", "new"));
  sync();
  splice(theirs, 3, 0, "er");
  sync();
  expect(manager.undo().left.map(({ obstacle }) => obstacle)).toEqual(["changed", "changed"]);
  expect(textOf(mine)).toBe("er");
  manager.redo();
  expect(textOf(mine)).toBe("newer");
});

test("typing is left alone in a string that someone has replaced", () => {
  const { mine, theirs, sync, manager } = pair("a");
  splice(mine, 1, 0, "b");
  theirs.change((tx) => tx.put(ROOT, "t", "c"));
  sync();
  expect(manager.undo()).toMatchObject({ reversed: [], left: [{ obstacle: "changed" }] });
});

test("it follows the origins that it is told to, and joins steps on request", () => {
  const { mine, manager } = pair("", { tracks: (origin) => origin === "user" });
  const origins = [];
  for (const [key, origin] of [
    ["a", "user"],
    ["b", "bot"],
    ["c", "user"],
  ]) {
    mine.change((tx) => tx.splice(ROOT, "t", textOf(mine).length, 0, key), { origin });
  }
  manager.joinLastTwo();
  mine.subscribe(({ origin }) => origins.push(origin === manager, manager.next("undo")));
  expect([manager.undo().origin, textOf(mine), origins]).toEqual(["user", "b", [true, undefined]]);
});

test("once closed it follows nothing", () => {
  const { mine, manager } = pair("");
  manager.close();
  splice(mine, 0, 0, "a");
  expect(manager.undo()).toBeUndefined();
});

test("alone, any edits can be undone and redone, to and fro", () => {
  for (let seed = 1; seed <= 200; seed++) {
    const random = new Random(seed);
    const { mine, manager } = pair("start");
    const states = [mine.toJSON()];
    let at = 0;
    for (let turn = 0; turn < 60; turn++) {
      const [roll, top] = [random.next(), manager.next("undo")];
      if (roll < 0.3) at -= manager.undo() ? 1 : 0;
      else if (roll < 0.5) at += manager.redo() ? 1 : 0;
      else {
        mine.change((tx) => randomEditWithText(mine, tx, random));
        if (manager.next("undo") !== top) states.splice(++at, Infinity, mine.toJSON());
      }
      expect(mine.toJSON(), `seed ${seed}, turn ${turn}`).toEqual(states[at]);
    }
  }
});
