/** Two folders are changed while apart, on a real disk and through a real relay. */
import { expect, test } from "vitest";
import { mirroredTwice, RealFolder, syncAll } from "./testing/real-folder.js";

/** `ends` lists the right results. There are two where either side may win. */
const RACES = {
  "one file moved to two folders": {
    start: { f: "f", "x/": "", "y/": "" },
    one: (it) => it.move("f", "x/f"),
    other: (it) => it.move("f", "y/f"),
    ends: [
      { "x/f": "f", "y/": "" },
      { "x/": "", "y/f": "f" },
    ],
  },
  "A into B, and B into A": {
    start: { "A/a": "a", "B/b": "b" },
    one: (it) => it.move("A", "B/A"),
    other: (it) => it.move("B", "A/B"),
    ends: [
      { "B/A/a": "a", "B/b": "b" },
      { "A/a": "a", "A/B/b": "b" },
    ],
  },
  "a folder renamed, and a file in it edited": {
    start: { "old/f": "f" },
    one: (it) => it.move("old", "new"),
    other: (it) => it.write({ "old/f": "edited" }),
    ends: [{ "new/f": "edited" }],
  },
  "a folder renamed, and a file added to it": {
    start: { "old/f": "f" },
    one: (it) => it.move("old", "new"),
    other: (it) => it.write({ "old/g": "g" }),
    ends: [{ "new/f": "f", "new/g": "g" }],
  },
  "a file renamed, and edited": {
    start: { f: "f" },
    one: (it) => it.move("f", "g"),
    other: (it) => it.write({ f: "edited" }),
    ends: [{ g: "edited" }],
  },
  "names swapped, and one of them edited": {
    start: { f: "f", g: "g" },
    one: (it) => it.move("f", "t").move("g", "f").move("t", "g"),
    other: (it) => it.write({ f: "edited" }),
    ends: [{ f: "g", g: "edited" }],
  },
  "different lines of a text edited": {
    start: { f: "1\n2\n3\n" },
    one: (it) => it.write({ f: "one\n2\n3\n" }),
    other: (it) => it.write({ f: "1\n2\nthree\n" }),
    ends: [{ f: "one\n2\nthree\n" }],
  },
  "a folder deleted, and a file moved out": {
    start: { "d/f": "f", "d/g": "g" },
    one: (it) => it.remove("d"),
    other: (it) => it.move("d/f", "f"),
    ends: [{ f: "f" }],
  },
  "a folder deleted, and a file added to it": {
    start: { "d/e/f": "f" },
    one: (it) => it.remove("d"),
    other: (it) => it.write({ "d/e/g": "g" }),
    ends: [{ "d/e/g": "g" }],
  },
  "a folder deleted, and a file in it edited": {
    start: { "d/f": "f", "d/g": "g" },
    one: (it) => it.remove("d"),
    other: (it) => it.write({ "d/f": "edited" }),
    ends: [{ "d/f": "edited" }],
  },
  "a file deleted, and edited": {
    start: { f: "f" },
    one: (it) => it.remove("f"),
    other: (it) => it.write({ f: "edited" }),
    ends: [{ f: "edited" }],
  },
  "one folder made twice": {
    start: { f: "f" },
    one: (it) => it.write({ "new/deep/1": "1", "new/same": "same" }),
    other: (it) => it.write({ "new/deep/2": "2", "new/same": "same" }),
    ends: [{ f: "f", "new/deep/1": "1", "new/deep/2": "2", "new/same": "same" }],
  },
  "one name given to different bytes": {
    start: { f: "f" },
    one: (it) => it.write({ "g.txt": "1" }),
    other: (it) => it.write({ "g.txt": "2" }),
    ends: [
      { f: "f", "g.txt": "1", "g (2).txt": "2" },
      { f: "f", "g.txt": "2", "g (2).txt": "1" },
    ],
  },
  "one line edited in two ways": {
    start: { "f.txt": "line\n" },
    one: (it) => it.write({ "f.txt": "one\n" }),
    other: (it) => it.write({ "f.txt": "other\n" }),
    ends: [
      { "f.txt": "one\n", "f (version 2).txt": "other\n" },
      { "f.txt": "other\n", "f (version 2).txt": "one\n" },
    ],
  },
  "a file that is not text edited at both ends": {
    start: { "f.bin": "1\n\0\0\n3\n" },
    one: (it) => it.write({ "f.bin": "x\n\0\0\n3\n" }),
    other: (it) => it.write({ "f.bin": "1\n\0\0\ny\n" }),
    ends: [
      { "f.bin": "x\n\0\0\n3\n", "f (version 2).bin": "1\n\0\0\ny\n" },
      { "f.bin": "1\n\0\0\ny\n", "f (version 2).bin": "x\n\0\0\n3\n" },
    ],
  },
};

// Each race has a folder of its own, and all run at once.
test.each(["one", "other"])("every race ends right when “%s” syncs first", async (first) => {
  const races = Object.entries(RACES);
  const starts = races.flatMap(([name, { start }]) =>
    Object.entries(start).map(([path, text]) => [`${name}/${path}`, text]),
  );
  const { a, b } = await mirroredTwice(Object.fromEntries(starts));
  for (const [name, { one, other }] of races) {
    one(new RealFolder(undefined, a.at(name)));
    other(new RealFolder(undefined, b.at(name)));
  }
  await (first === "one" ? syncAll(a, b, a, b) : syncAll(b, a, b, a));

  for (const [name, { ends }] of races) expect.soft(ends, name).toContainEqual(a.read(name));
  expect(b.read()).toEqual(a.read());
});

test("whoever is overruled is told, once", async () => {
  const { a, b } = await mirroredTwice({ f: "f", "x/": "", "y/": "" });
  a.move("f", "x/f");
  b.move("f", "y/f");
  const said = [await syncAll(a), await syncAll(b), await syncAll(a, b)];
  const notices = said.map((lines) => lines.filter((line) => /same time|instead/.test(line)));
  expect(notices.map(({ length }) => length)).toEqual("x/f" in a.read() ? [0, 1, 0] : [0, 0, 1]);
});

test("namesakes that someone made knowingly stay apart", async () => {
  const { a, page } = await mirroredTwice({ "d/1": "1", "e/2": "2" });
  page.rename("/e", "d");
  await page.saved();
  await syncAll(a);
  expect(a.read()).toEqual({ "d/1": "1", "d (2)/2": "2" });
});

test("a conflict is reported, and ends everywhere when one version is deleted", async () => {
  const { a, b, page } = await mirroredTwice({ "f.txt": "line\n" });
  await Promise.all([a.sync({ name: "A" }), b.sync({ name: "B" })]);
  await syncAll(a.write({ "f.txt": "one\n" }));
  expect(await b.write({ "f.txt": "other\n" }).sync({ dryRun: true })).toEqual([
    "Would send the changes to “f.txt”.",
    "Would merge, or else keep side by side, two people's edits of “f.txt”.",
  ]);
  const said = await syncAll(b, a);
  const [onB, ...others] = said.filter((line) => line.startsWith("Conflict:"));
  expect(onB.match(/(?<=saved by )\w+/g).sort()).toEqual(["A", "B"]);
  expect(others).toEqual([onB]);
  expect(await a.sync({ status: true })).toContainEqual(
    expect.stringMatching(/^Conflict: “f.txt”, saved by .+, and “f \(version 2\).txt”, saved by/),
  );

  const hidden = a.read()["f (version 2).txt"];
  await syncAll(a.move("f (version 2).txt", "f.txt"), b);
  for (const it of [a, b]) expect(it.read()).toEqual({ "f.txt": hidden });
  await expect.poll(async () => (await page.readFile("/f.txt")).text()).toBe(hidden);
});

test("a list is a Markdown file, whose tasks stay the same tasks", async () => {
  const { a, b, page } = await mirroredTwice();
  page.createList("/Plan");
  const ids = ["Buy milk", "Call the bank", "Rest"].map((name) => page.addTask("/Plan", name));
  await page.saved();
  await syncAll(a, b);
  expect(a.read()).toEqual({
    "Plan.md": "# Plan\n\n- [ ] Buy milk\n- [ ] Call the bank\n- [ ] Rest\n",
  });

  a.write({
    "Plan.md": "# Plan\n\n- [ ] Rest\n- [ ] Buy oat milk\n- [ ] Call the bank\n",
    "New.md": "- [ ] x\n",
  });
  b.write({ "Plan.md": "# Plan\n\n- [x] Buy milk\n- [ ] Call the bank\n- [ ] Rest\n" });
  await syncAll(a, b, a);
  expect(a.read()["Plan.md"]).toBe(
    "# Plan\n\n- [ ] Rest\n- [x] Buy oat milk\n- [ ] Call the bank\n",
  );
  await expect.poll(() => page.list("/Plan").map(({ id }) => id)).toEqual([ids[2], ids[0], ids[1]]);
  expect(page.find("/New.md").kind).toBe("file");
});

test("a JSON item is edited by keys, and left alone while it does not parse", async () => {
  const { a, b, page } = await mirroredTwice();
  const { doc } = page;
  const item = { kind: "json", name: "Settings", value: { x: 1, y: 1 } };
  doc.change((tx) => tx.insert(doc.get(page.find("/").id, "children"), 0, item));
  await page.saved();
  await syncAll(a, b);

  const said = await a.write({ "Settings.json": '{"x": 2, "y"' }).sync();
  expect(said.join("\n")).toMatch(/Not sent: “Settings.json”: it does not parse.*\nError:/s);
  expect(a.read()).toEqual({ "Settings.json": '{"x": 2, "y"' });
  await syncAll(b.write({ "Settings.json": '{"x":1,"y":3}' }));
  await syncAll(a.write({ "Settings.json": '{"x": 2, "y": 1}' }), b);
  for (const it of [a, b]) expect(JSON.parse(it.read()["Settings.json"])).toEqual({ x: 2, y: 3 });
});
