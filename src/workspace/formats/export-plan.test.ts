import fc from "fast-check";
import { expect, test } from "vitest";
import { Doc, ROOT } from "../../crdt/index.js";
import { add, newFolder, newList, newTask, seed } from "../commands.js";
import { Workspace } from "../workspace.js";
import { planExport } from "./export-plan.js";
import { safeName, safeNames } from "./safe-names.js";

const file = (name, digit = "0") => ({ kind: "file", name, content: `${digit.repeat(64)} 1` });
const names = (...wanted) => safeNames(wanted).map(({ name }) => name);
const paths = ({ entries }) => entries.map(({ path }) => path);

function holding(...items) {
  const workspace = new Workspace(new Doc({ actor: "a" }));
  seed(workspace.doc, "root");
  return [workspace, ...add(workspace, items, { parent: ROOT })];
}

test("siblings are told apart, also on a disk that is blind to case or normalization", () => {
  expect(names("a.txt", "A.txt", "a.txt")).toEqual(["a.txt", "A (2).txt", "a (3).txt"]);
  expect(names("caf\xe9", "cafe\u0301")).toEqual(["caf\xe9", "cafe\u0301 (2)"]);
  expect(names("a", "a", "a (2)", "b/c", "b_c")).toEqual(["a", "a (3)", "a (2)", "b_c (2)", "b_c"]);
});

test.each([
  ["..", "._"],
  [".", "_"],
  ["a/b", "a_b"],
  ["..\\up", ".._up"],
  ["CON", "CON_"],
  ["nul.tar.gz", "nul_.tar.gz"],
  ["x:y", "x_y"],
  ["end.", "end_"],
  [`${"報".repeat(100)}.txt`, `${"報".repeat(83)}.txt`],
])("%s is changed, and reported", (name, path) => {
  const { entries, changes } = planExport(holding(file(name))[0]);
  expect(entries).toMatchObject([{ path }]);
  expect(changes).toEqual([{ name, path, reason: expect.any(String) }]);
});

test("names that every system can hold stay as they are", () => {
  const wanted = ["報告.txt", "__proto__", ".gitignore", " a b", "console.log"];
  expect(safeNames(wanted)).toEqual(wanted.map((name) => ({ name })));
});

test("any names come out safe and distinct", () => {
  const unit = fc.constantFrom(
    ..."aA./ \0é🙂",
    "\ud800",
    "con",
    " (2)",
    "x".repeat(125),
    " ".repeat(250),
  );
  const areSafe = (wanted) => {
    const given = names(...wanted);
    expect(new Set(given.map((name) => name.toLowerCase())).size).toBe(wanted.length);
    for (const name of given) {
      expect(safeName(name)).toEqual({ name });
      expect(Buffer.byteLength(name)).toBeLessThanOrEqual(255);
    }
  };
  fc.assert(fc.property(fc.array(fc.string({ unit, maxLength: 4 })), areSafe), {
    seed: 1,
    numRuns: 500,
  });
});

test("plans folders, files, lists, JSON and what it does not know", () => {
  const json = { kind: "json", name: "config", value: [1] };
  const folder = newFolder("d", [newFolder("empty"), newList("l", [newTask("t")]), file("l.md")]);
  const [workspace, d] = holding(
    folder,
    json,
    { kind: "poll", name: "p" },
    { kind: "file", name: "f" },
  );
  const plan = planExport(workspace);
  expect(paths(plan)).toEqual(["d", "config.json", "p.json", "d/empty", "d/l.md", "d/l (2).md"]);
  expect(new TextDecoder().decode(plan.entries[5].bytes)).toBe("# l\n\n- [ ] t\n");
  expect(plan.leftOut).toEqual(["f"]);
  expect(paths(planExport(workspace, [workspace.childAt(d, 0), d]))).toHaveLength(4);
});

test("keeps both concurrent versions of a file, under the same names on both sides", () => {
  const [ours, id] = holding(file("a.txt"));
  const theirs = new Workspace(Doc.load(ours.doc.save(), { actor: "b" }));
  ours.doc.change((tx) => tx.put(id, "content", file("", "1").content));
  theirs.doc.change((tx) => tx.put(id, "content", file("", "2").content));
  ours.doc.apply(theirs.doc.save());
  theirs.doc.apply(ours.doc.save());

  const plan = planExport(ours);
  expect(paths(plan)).toEqual(["a.txt", "a (version 2).txt"]);
  expect(plan.entries.map(({ content }) => content.hash[0])).toEqual(["2", "1"]);
  expect(plan.changes).toHaveLength(1);
  expect(planExport(theirs)).toEqual(plan);
});
