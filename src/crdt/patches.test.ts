import { expect, test } from "vitest";
import { Doc, ROOT } from "./index.js";
import { PatchedCopy } from "./testing/patched-copy.js";

/** The patches of an edit, which must be the same for its author and for another replica. */
function patchesOf(start, edit) {
  const doc = new Doc();
  doc.change((tx) => Object.entries(start).forEach(([key, value]) => tx.put(ROOT, key, value)));
  const other = Doc.load(doc.save());
  const heard = [];
  const copies = [doc, other].map((each) => new PatchedCopy(each));
  for (const each of [doc, other])
    each.subscribe(({ patches }) => heard.push(patches), { patches: true });
  const at = (...path) => path.reduce((object, key) => doc.get(object, key), ROOT);
  doc.change((tx) => edit(tx, at));
  other.apply(doc.changesSince(other.version()));
  for (const copy of copies) expect(copy.read()).toEqual(doc.toJSON());
  expect(heard[1]).toEqual(heard[0]);
  return heard[0];
}

test("a new value is one add, with its key escaped", () => {
  expect(patchesOf({}, (tx) => tx.put(ROOT, "a/b~", { c: [1] }))).toEqual([
    { op: "add", path: "/a~1b~0", value: { c: [1] } },
  ]);
});

test("an overwrite is a replace, and a delete a remove", () => {
  expect(patchesOf({ l: [1, 2] }, (tx, at) => tx.put(at("l"), 1, 3))).toEqual([
    { op: "replace", path: "/l/1", value: 3 },
  ]);
  expect(patchesOf({ l: [1, 2] }, (tx, at) => tx.delete(at("l"), 0))).toEqual([
    { op: "remove", path: "/l/0" },
  ]);
});

test("a move is a move, also over a value and out of what is then deleted", () => {
  const edit = (tx, at) => {
    tx.move(at("a", "x"), ROOT, "b");
    tx.delete(ROOT, "a");
  };
  expect(patchesOf({ a: { x: [1] }, b: 2 }, edit)).toEqual([
    { op: "move", from: "/a/x", path: "/b" },
    { op: "remove", path: "/a" },
  ]);
});

test("a move into the next of a list takes two steps, as JSON Patch has no way to say it", () => {
  expect(patchesOf({ l: [1, []] }, (tx, at) => tx.move(at("l", 0), at("l", 1), 0))).toEqual([
    { op: "move", from: "/l/0", path: "/l/1" },
    { op: "move", from: "/l/1", path: "/l/0/0" },
  ]);
});

test("a splice is a splice", () => {
  expect(patchesOf({ t: "an old plan" }, (tx) => tx.splice(ROOT, "t", 1, 5, " new"))).toEqual([
    { op: "splice", path: "/t", start: 1, deleteCount: 5, text: " new" },
  ]);
});

test("an edit that fails inside a change leaves no patch", () => {
  const edit = (tx) => {
    expect(() => tx.put(ROOT, "a", { b: 1, c: undefined })).toThrow("not JSON");
    tx.put(ROOT, "d", 1);
  };
  expect(patchesOf({ a: 1 }, edit)).toEqual([{ op: "add", path: "/d", value: 1 }]);
});

test("a reset replaces the whole", () => {
  const [doc, other] = [new Doc(), new Doc()];
  other.change((tx) => tx.put(ROOT, "a", 1));
  const copy = new PatchedCopy(doc);
  doc.reset(other.save());
  expect(copy.read()).toEqual({ a: 1 });
});

test("they are made only while someone wants them", () => {
  const doc = new Doc();
  const heard = [];
  doc.subscribe(({ patches }) => heard.push(patches?.length));
  const stop = doc.subscribe(() => undefined, { patches: true });
  doc.change((tx) => tx.put(ROOT, "a", 1));
  stop();
  doc.change((tx) => tx.put(ROOT, "a", 2));
  expect(heard).toEqual([1, undefined]);
});

test("an origin reaches subscribers, and is never sent", () => {
  const [doc, plain, other] = ["a", "a", "b"].map((actor) => new Doc({ actor }));
  const origins = [];
  for (const each of [doc, other]) each.subscribe(({ origin }) => origins.push(origin));
  doc.change((tx) => tx.put(ROOT, "a", 1), { origin: "editor" });
  plain.change((tx) => tx.put(ROOT, "a", 1));
  other.apply(doc.save(), { origin: plain });
  expect(origins[0]).toBe("editor");
  expect(origins[1]).toBe(plain);
  expect(doc.save()).toEqual(plain.save());
});
