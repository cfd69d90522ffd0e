import { describe, expect, test, vi } from "vitest";
import { Doc, idOf, ROOT } from "./index.js";
import { View } from "./view/view.js";

function docWith(content, actor = "a") {
  const doc = new Doc({ actor });
  doc.change((tx) => Object.entries(content).forEach(([key, value]) => tx.put(ROOT, key, value)));
  return doc;
}
const board = () => docWith({ todo: [{ name: "tea", tags: [] }, { name: "milk" }], done: [] });

describe("a snapshot", () => {
  test("shares what has not changed, a subtree that only moved included", () => {
    const doc = board();
    const before = doc.snapshot();
    expect(doc.snapshot()).toBe(before);
    doc.change((tx) => tx.move(idOf(before.todo[0]), idOf(before.done), 0));
    const after = doc.snapshot();
    expect(after).toEqual(doc.toJSON());
    expect(after.done[0]).toBe(before.todo[0]);
    expect(after.todo[0]).toBe(before.todo[1]);
    expect(before).toEqual(board().toJSON());
    expect(() => after.done[0].tags.push("x")).toThrow(TypeError);
  });

  test("reads only the objects from an edit up to the root", () => {
    const doc = docWith({ rows: Array.from({ length: 100 }, () => ({ cells: [{ text: "" }] })) });
    const cell = idOf(doc.snapshot().rows[50].cells[0]);
    doc.change((tx) => tx.splice(cell, "text", 0, 0, "x"));
    const children = vi.spyOn(View.prototype, "children");
    expect(doc.snapshot().rows[50].cells).toEqual([{ text: "x" }]);
    expect(children).toHaveBeenCalledTimes(5);
    children.mockRestore();
  });

  test("is the same after a change that throws, or that writes what was there", () => {
    const doc = board();
    const before = doc.snapshot();
    const tea = idOf(before.todo[0]);
    const fail = (tx) => {
      tx.splice(tea, "name", 0, 0, "green ");
      tx.remove(tea);
      throw new Error("planned");
    };
    expect(() => doc.change(fail)).toThrow("planned");
    doc.change((tx) => tx.put(tea, "name", "tea"));
    expect(doc.snapshot()).toBe(before);
  });

  test("follows an element into the trash, and edits of it there", () => {
    const doc = board();
    const [tea] = doc.snapshot().todo;
    doc.change((tx) => tx.remove(idOf(tea)));
    const without = doc.snapshot();
    expect(doc.snapshot(idOf(tea))).toBe(tea);
    doc.change((tx) => tx.insert(idOf(tea.tags), 0, "hot"));
    expect(doc.snapshot(idOf(tea))).toEqual({ name: "tea", tags: ["hot"] });
    expect(doc.snapshot()).toBe(without);
  });

  test("shows the new history after a reset, and shares what the two have in common", () => {
    const doc = board();
    const other = Doc.load(doc.save());
    const before = doc.snapshot();
    other.change((tx) => tx.put(idOf(before.todo[1]), "name", "oat milk"));
    doc.reset(other.save());
    expect(doc.snapshot()).toEqual(other.toJSON());
    expect(doc.snapshot().todo[0]).toBe(before.todo[0]);

    // Here the same IDs name other things.
    doc.reset(docWith({ todo: { 0: 1, 1: [], 2: {} } }).save());
    expect(doc.snapshot()).toStrictEqual({ todo: { 0: 1, 1: [], 2: {} } });
  });

  test("takes __proto__ as a key", () => {
    const doc = docWith(JSON.parse('{"__proto__": {"polluted": true}}'));
    expect(JSON.stringify(doc.snapshot())).toBe('{"__proto__":{"polluted":true}}');
    expect(doc.snapshot().polluted).toBeUndefined();
  });

  test("goes 100,000 levels deep", () => {
    const doc = new Doc();
    let last = ROOT;
    doc.change((tx) => {
      for (let level = 0; level < 100_000; level++) last = tx.put(last, "in", {});
    });
    doc.snapshot();
    doc.change((tx) => tx.put(last, "end", true));
    let [part, depth] = [doc.snapshot(), 0];
    for (; part.in; depth++) part = part.in;
    expect([depth, part]).toEqual([100_000, { end: true }]);
  });

  test("is the only place where idOf finds an ID", () => {
    const doc = board();
    expect(idOf(doc.snapshot())).toBe(ROOT);
    for (const other of [doc.toJSON(), { ...doc.snapshot() }, "tea", undefined])
      expect(() => idOf(other)).toThrow(/from a snapshot/);
  });
});
