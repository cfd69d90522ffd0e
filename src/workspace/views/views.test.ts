import { expect, test } from "vitest";
import { ROOT } from "../../crdt/index.js";
import { move, newFolder, newList, newTask, rename, setDone } from "../commands.js";
import { Query } from "./matching.js";
import { Namesakes } from "./namesakes.js";
import { Progress } from "../tasks/progress.js";
import { search } from "./search.js";
import { sortItems } from "./sorting.js";
import { holding } from "../testing/tiny-trees.js";

const file = (name, size) => ({ kind: "file", name, content: `${"0".repeat(64)} ${size}` });

test.each([
  ["cafe", "Le CAFÉ noir", "Le |CAFÉ| noir"],
  ["café", "cafe\u0301s", "|cafe\u0301|s"],
  ["noir le", "Le café noir", "|Le| café |noir"],
  ["strasse", "Straße 5", "|Straße| 5"],
  ["lodz", "Łódź", "|Łódź"],
  ["ΟΔΟΣ", "οδός", "|οδός"],
  ["報告", "😀報告.txt", "😀|報告|.txt"],
  [".*", "anything", "anything"],
])("searching for %s marks %s as %s", (text, name, runs) => {
  expect(new Query(text).split(name).join("|")).toBe(runs);
});

test("a search gives its first matches under their ancestors, and counts the rest", () => {
  const [workspace, ids] = holding(
    newFolder("a", [newFolder("b"), newList("c", [newTask("x1")])]),
    newFolder("x2"),
    newFolder("x3"),
  );
  const job = search(workspace, ROOT, (id) => workspace.nameOf(id).startsWith("x"), 2);
  expect(job.next().value).toEqual({
    matches: [ids.x1, ids.x2],
    total: 3,
    children: new Map([
      [ROOT, [ids.a, ids.x2]],
      [ids.a, [ids.c]],
      [ids.c, [ids.x1]],
    ]),
  });
});

test.each([
  ["name", "z 2.txt 10.png a.png B.txt"],
  ["kind", "z 10.png a.png 2.txt B.txt"],
  ["size", "z B.txt a.png 10.png 2.txt"],
])("by %s, a folder shows as %s", (order, expected) => {
  const [workspace] = holding(
    file("10.png", 5),
    file("B.txt", 90),
    newFolder("z"),
    file("2.txt", 0),
    file("a.png", 7),
  );
  expect(
    sortItems(workspace, ROOT, order)
      .map((id) => workspace.nameOf(id))
      .join(" "),
  ).toBe(expected);
});

test("progress follows ticks and moves at any depth", () => {
  const [workspace, { one, two, a, b }] = holding(
    newList("one", [newTask("a", [newTask("b")]), newTask("c", [], true)]),
    newList("two"),
  );
  const progress = new Progress(workspace);
  const counts = () => [one, two].map((list) => Object.values(progress.of(list)).join("/"));
  expect(counts()).toEqual(["1/3", "0/0"]);
  setDone(workspace, b, true);
  expect(counts()).toEqual(["2/3", "0/0"]);
  move(workspace, a, { parent: two });
  expect(counts()).toEqual(["1/1", "1/2"]);
});

test("siblings of one name are numbered for as long as they share it", () => {
  const [workspace, { b }] = holding(newFolder("é"), newFolder("b"), newFolder("e\u0301"));
  const namesakes = new Namesakes(workspace);
  const numbers = () => workspace.childrenOf(ROOT).map((id) => namesakes.numberOf(id));
  expect(numbers()).toEqual([undefined, undefined, 2]);
  rename(workspace, b, "é");
  expect(numbers()).toEqual([undefined, 2, 3]);
});
