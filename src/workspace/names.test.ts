import { describe, expect, test } from "vitest";
import { Doc, ROOT } from "../crdt/index.js";
import { add, copy, newFolder, newList, newTask, rename, seed } from "./commands.js";
import { saveBeside, saveVersion, splitVersions } from "./files/versions.js";
import { readJsonItem } from "./formats/json.js";
import { readList } from "./formats/lists.js";
import { describeShortened } from "./formats/outline.js";
import { safeName } from "./formats/safe-names.js";
import { JsonCommands } from "./json/commands.js";
import { JsonTree } from "./json/json-tree.js";
import { MAX_NAME_LENGTH } from "./names.js";
import { quote } from "./quoting.js";
import { truncate } from "./text/graphemes.js";
import { Query } from "./views/matching.js";
import { Workspace } from "./workspace.js";

const TOP = { parent: ROOT };
const [LONGEST, TOO_LONG] = [0, 1].map((more) => "x".repeat(MAX_NAME_LENGTH + more));
const FAMILY = "👨‍👩‍👧";
const content = (digit) => ({ hash: digit.repeat(64), size: 1, type: "" });

function start() {
  const workspace = new Workspace(new Doc());
  seed(workspace.doc, "Team");
  return workspace;
}

describe("a name that a user gives", () => {
  test("is checked by every command, at any depth", () => {
    const workspace = start();
    const [folder] = add(workspace, [newFolder(LONGEST)], TOP);
    const nested = (name) => [newFolder("a", [newFolder("b", [newList(name)])])];
    for (const [name, reason] of [
      [TOO_LONG, /up to 2000/],
      ["", /empty/],
    ]) {
      expect(() => seed(new Doc(), name)).toThrow(reason);
      expect(() => add(workspace, nested(name), TOP)).toThrow(reason);
      expect(() => rename(workspace, folder, name)).toThrow(reason);
    }
    expect(workspace.subtree(ROOT)).toEqual([ROOT, folder]);
  });

  test("has no limit for a task, which can also be added blank", () => {
    const workspace = start();
    const [parent] = add(workspace, [newList("l")], TOP);
    const tasks = add(workspace, [newTask(TOO_LONG), newTask("")], { parent });
    expect(tasks.map((id) => workspace.item(id).text)).toEqual([TOO_LONG, ""]);
  });

  test("is checked as a JSON key, unless the value has that key already", () => {
    const workspace = start();
    const value = { inner: {}, [TOO_LONG]: 1 };
    const [item] = add(workspace, [{ kind: "json", name: "j", value }], TOP);
    const tree = new JsonTree(workspace.doc, item);
    const commands = new JsonCommands(workspace, tree);
    const [parent] = tree.childrenOf(item);
    const [inner, long] = tree.childrenOf(parent);
    expect(() => commands.add([2], { parent: inner, keys: [TOO_LONG] })).toThrow(/up to 2000/);
    expect(() => commands.move([long], { parent, keys: [`${TOO_LONG}y`] })).toThrow(/up to 2000/);

    const free = commands.freeKey(parent, TOO_LONG);
    expect(free).toBe(`${LONGEST.slice(2)} 2`);
    commands.copy([long], { parent, keys: [free] });
    commands.move([long], { parent: inner, keys: [TOO_LONG] });
    expect(workspace.doc.toJSON(parent)).toEqual({ inner: { [TOO_LONG]: 1 }, [free]: 1 });
  });
});

test("a name that a command makes up is shortened to fit, and keeps its tag and extension", () => {
  const mine = start();
  const name = `${FAMILY.repeat(249)}.txt`;
  const [file] = add(mine, [{ kind: "file", name, content: `${"a".repeat(64)} 1` }], TOP);
  const theirs = new Workspace(Doc.load(mine.doc.save()));
  saveVersion(mine, file, content("b"));
  saveVersion(theirs, file, content("c"));
  mine.doc.apply(theirs.doc.save());
  splitVersions(mine, file);
  saveBeside(mine, file, content("d"));
  copy(mine, file, TOP);
  expect(mine.childrenOf(ROOT).map((id) => mine.nameOf(id))).toEqual([
    name,
    `${FAMILY.repeat(247)} (my version).txt`,
    `${FAMILY.repeat(248)} (version 2).txt`,
    `${FAMILY.repeat(248)} copy.txt`,
  ]);
  expect(readJsonItem(`${TOO_LONG}.json`, Buffer.from("1")).name).toBe(LONGEST);
});

describe.each([FAMILY, "🇵🇹", "e\u0301", "कि", "👍🏽", "𠮷"])("%s is never cut in half", (one) => {
  const isWhole = (text) => expect(text.replaceAll(one, "")).toMatch(/^[ -~“”…]*$/);

  test("by `truncate`, at any length that can hold it", () => {
    for (let length = one.length; length < 4 * one.length; length++) {
      expect(truncate(one.repeat(5), length)).toBe(one.repeat(length / one.length));
    }
  });

  test("in a quotation, an exported name, an imported line or a highlight", () => {
    for (const lead of ["", "a", "ab"]) {
      const text = lead + one.repeat(1500);
      isWhole(quote(text));
      isWhole(safeName(`${text}.txt`).name);
      const list = readList("l.txt", Buffer.from(text));
      isWhole(list.children[0].name);
      expect(describeShortened([list])).toMatch(/^A line has/);
    }
    for (const run of new Query([...one][0]).split(`a${one}b`)) isWhole(run);
  });
});

test("a grapheme that is longer than the limit is cut between code points", () => {
  expect(truncate(FAMILY, 4)).toBe("👨\u200d");
});

test("a quotation is isolated only if it has right-to-left text", () => {
  expect(["דוח.pdf", "تقرير 2", "a\u202eb", "報告"].map((name) => quote(name))).toEqual([
    "“\u2068דוח\u2069.pdf”",
    "“\u2068تقرير 2\u2069”",
    "“\u2068a\u202eb\u2069”",
    "“報告”",
  ]);
});
