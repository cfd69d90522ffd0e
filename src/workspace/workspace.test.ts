import { describe, expect, test } from "vitest";
import { ROOT } from "../crdt/index.js";
import { readArchive, writeArchive } from "./formats/archive.js";
import { add, copy, move, newFolder, newList, newTask, remove, rename } from "./commands.js";
import { Erasures } from "./files/erasures.js";
import { filesIn, fromPaths, toItems } from "./files/incoming.js";
import { fork, holding, merge, sketch } from "./testing/tiny-trees.js";
import { erase, restore, trashedItems } from "./trash.js";

const hash = (digit) => digit.repeat(64);
const file = (name, digit) => ({ kind: "file", name, content: `${hash(digit)} 1` });

describe("move", () => {
  test("counts places as they were before the item left its own", () => {
    const [workspace, { a, c }] = holding(newFolder("a"), newFolder("b"), newFolder("c"));
    move(workspace, a, { parent: ROOT, before: c });
    expect(sketch(workspace)).toBe("b a c");
    move(workspace, a, { parent: ROOT });
    expect(sketch(workspace)).toBe("b c a");
  });

  test("to where the item is already writes nothing, so it overrules nobody", () => {
    const [workspace, { a, b }] = holding(newFolder("a"), newFolder("b"));
    const version = workspace.doc.version();
    for (const before of [a, b]) expect(move(workspace, a, { parent: ROOT, before })).toBe(false);
    expect(workspace.doc.version()).toEqual(version);
  });

  test("of several is one change that keeps their order, and a child stays in its folder", () => {
    const [workspace, { a, b, c, d, e }] = holding(
      newFolder("a", [newFolder("b")]),
      newFolder("c"),
      newFolder("d"),
      newFolder("e"),
    );
    const before = workspace.doc.version();
    move(workspace, [a, b, e], { parent: ROOT, before: d });
    expect(sketch(workspace)).toBe("c a(b) e d");
    expect([...workspace.doc.history(before)].map(({ operations }) => operations.length)).toEqual([
      2,
    ]);
    move(workspace, [c, e], { parent: ROOT, before: e });
    expect(sketch(workspace)).toBe("a(b) c e d");
  });

  test("is refused with a reason where it cannot go", () => {
    const [workspace, id] = holding(
      newFolder("a", [newFolder("b")]),
      newList("list", [newTask("task")]),
      file("file", "1"),
      newFolder("gone"),
    );
    remove(workspace, id.gone);
    for (const [item, place, reason] of [
      [id.a, { parent: id.b }, /inside itself/],
      [id.task, { parent: id.a }, /goes in a list/],
      [id.a, { parent: id.task }, /only tasks/],
      [id.a, { parent: id.file }, /cannot hold/],
      [id.a, { parent: id.gone }, /moved or deleted the place/],
      [id.file, { parent: ROOT, before: id.b }, /moved or deleted the place/],
      [id.gone, { parent: ROOT }, /deleted that item/],
    ]) {
      expect(() => move(workspace, item, place)).toThrow(reason);
    }
    expect(sketch(workspace)).toBe("a(b) list(task) file");
  });
});

test("a copy is a new item, and beside its original says so in its name", () => {
  const [workspace, ids] = holding(file("plan.txt", "1"), newFolder("v1.2", [newFolder("in")]));
  const copies = copy(workspace, [ids["plan.txt"], ids["v1.2"]], { parent: ROOT });
  copy(workspace, ids["plan.txt"], { parent: ids.in });
  expect(sketch(workspace)).toBe("plan.txt v1.2(in(plan.txt)) plan copy.txt v1.2 copy(in)");
  expect(workspace.item(copies[0]).content).toEqual(workspace.item(ids["plan.txt"]).content);
});

test("a change gives new values for the items that it touched, and for no others", () => {
  const [workspace, { a, b, c }] = holding(newFolder("a", [newFolder("c")]), newFolder("b"));
  const [itemA, itemB, top] = [workspace.item(a), workspace.item(b), workspace.childrenOf(ROOT)];
  const heard = [];
  workspace.subscribe((changed) => heard.push(changed));
  rename(workspace, b, "renamed");
  move(workspace, c, { parent: b });
  expect(heard).toEqual([new Set([b]), new Set([a, b])]);
  expect([workspace.item(a) === itemA, workspace.item(b) === itemB]).toEqual([true, false]);
  expect(workspace.childrenOf(ROOT)).toBe(top);
});

describe("the trash", () => {
  test("gives back the same item, in its place, with what others did inside it", () => {
    const [mine, { b, inner }] = holding(
      newFolder("a"),
      newFolder("b", [newFolder("inner")]),
      newFolder("c"),
    );
    const theirs = fork(mine);
    remove(mine, b);
    rename(theirs, inner, "edited");
    merge(mine, theirs);
    expect(trashedItems(mine)).toEqual([b]);
    restore(mine, b);
    expect([sketch(mine), trashedItems(mine)]).toEqual(["a b(edited) c", []]);
  });

  test("restores to the nearest place that is left, even when the last parents form a loop", () => {
    const [workspace, id] = holding(
      newFolder("top", [newFolder("mid", [file("f", "1")])]),
      newFolder("A", [newFolder("B")]),
      newList("list", [newTask("task")]),
    );
    for (const name of ["f", "mid", "task", "list", "B"]) remove(workspace, id[name]);
    workspace.doc.change((tx) => tx.move(id.A, workspace.item(id.B).childList, 0));
    remove(workspace, id.A);
    for (const name of ["f", "A", "task"]) restore(workspace, id[name]);
    expect(sketch(workspace)).toBe("top(f) A Restored tasks(task)");
  });

  test("shows what someone put in a folder while it was being deleted for good", () => {
    const [mine, { doomed, kept }] = holding(
      newFolder("doomed", [file("in", "1")]),
      file("kept", "2"),
    );
    const theirs = fork(mine);
    erase(mine, [doomed]);
    move(theirs, kept, { parent: doomed });
    merge(mine, theirs);
    expect(trashedItems(mine)).toEqual([kept]);
    expect(new Erasures(mine.doc).unwanted()).toEqual(new Set([hash("1")]));
  });
});

test("bytes are unwanted once they are deleted for good and nothing uses them, the trash included", () => {
  const [workspace, { one, twin }] = holding(file("one", "1"), file("twin", "1"));
  const erasures = new Erasures(workspace.doc);
  const unwanted = () => [...erasures.unwanted()];
  expect(unwanted()).toEqual([]);
  remove(workspace, twin);
  erase(workspace, [one]);
  expect(unwanted()).toEqual([]);
  erase(workspace, [twin]);
  expect(unwanted()).toEqual([hash("1")]);
  add(workspace, [newFolder("again", [file("again", "1")])], { parent: ROOT });
  expect(unwanted()).toEqual([]);
});

test("paths become folders, listed first and in natural order", () => {
  const paths = ["p/10.txt", "p/2.txt", "p/z/a.txt", "p/unread.txt"];
  const entries = fromPaths(paths.map((path) => ({ path, blob: new Blob() })));
  const read = filesIn(entries).filter(({ name }) => name !== "unread.txt");
  const [workspace] = holding(
    ...toItems(entries, new Map(read.map((entry) => [entry, "content"]))),
  );
  expect(sketch(workspace)).toBe("p(z(a.txt) 2.txt 10.txt)");
});

describe("an archive", () => {
  const pack = () =>
    writeArchive("id", Uint8Array.of(1, 2, 3), [
      { hash: hash("a"), blob: new Blob(["the bytes"]) },
    ]);
  const edited = async (from, to) => {
    const text = Buffer.from(await (await pack()).arrayBuffer()).toString("latin1");
    return new Blob([Buffer.from(text.replaceAll(from, to), "latin1")]);
  };

  test("gives back its workspace, history and files", async () => {
    const { workspace, history, files } = await readArchive(await pack());
    expect([workspace, [...history], files[0].hash]).toEqual(["id", [1, 2, 3], hash("a")]);
    expect(await (await files[0].read()).text()).toBe("the bytes");
  });

  test("that is something else, or damaged, is refused with the cause", async () => {
    await expect(readArchive(new Blob(["text"]))).rejects.toThrow(/not a zip/);
    await expect(readArchive(await edited("regraft.json", "whatever.txt"))).rejects.toThrow(
      /has no regraft.json/,
    );
    const { files } = await readArchive(await edited("the bytes", "bit rot!!"));
    await expect(files[0].read()).rejects.toThrow(/damaged/);
  });

  test("from a newer version is told apart", async () => {
    const { BlobWriter, TextReader, ZipWriter } =
      await import("@zip.js/zip.js/lib/zip-core-native.js");
    const zip = new ZipWriter(new BlobWriter());
    await zip.add("regraft.json", new TextReader('{"format":"regraft-archive","version":2}'));
    await expect(readArchive(await zip.close())).rejects.toThrow(/format 2.*Upgrade/);
  });
});
