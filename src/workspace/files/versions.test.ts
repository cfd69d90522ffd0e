import { expect, test } from "vitest";
import { Doc, ROOT } from "../../crdt/index.js";
import { add, seed } from "../commands.js";
import { contentsOf, earlierVersions, Erasures } from "./erasures.js";
import { fork, merge } from "../testing/tiny-trees.js";
import { erase, eraseVersion, trashedItems } from "../trash.js";
import { chooseVersion, currentVersions, saveVersion, splitVersions } from "./versions.js";
import { Workspace } from "../workspace.js";

const content = (digit) => ({ hash: digit.repeat(64), size: 1, type: "" });
const digits = (contents) => contents.map(({ hash }) => hash[0]).join("");
const current = ({ doc }, file) => digits(contentsOf(doc, file));
const earlier = ({ doc }, file) => digits(earlierVersions(doc, file).map((v) => v.content));
const unwanted = ({ doc }) => [...new Erasures(doc).unwanted()].map(([digit]) => digit).join("");

/** A workspace with a file for each digit, and their IDs. */
function holding(...all) {
  const workspace = new Workspace(new Doc({ actor: "a" }));
  seed(workspace.doc, "root");
  const files = all.map((d) => ({ kind: "file", name: "f.txt", content: `${content(d).hash} 1` }));
  return [workspace, ...add(workspace, files, { parent: ROOT })];
}

function contested() {
  const [mine, file] = holding("1");
  const theirs = fork(mine);
  saveVersion(mine, file, content("2"));
  saveVersion(theirs, file, content("3"));
  merge(mine, theirs);
  return [mine, file];
}

test("a new version is undone like any edit, and can itself be gone back to", () => {
  const [workspace, file] = holding("1");
  saveVersion(workspace, file, content("2"));
  expect([current(workspace, file), earlier(workspace, file)]).toEqual(["2", "1"]);
  workspace.undoStack.reverse("undo");
  expect([current(workspace, file), earlier(workspace, file)]).toEqual(["1", "2"]);
});

test("of concurrent versions, the one that is not chosen becomes an earlier one", () => {
  const [workspace, file] = contested();
  expect(current(workspace, file)).toBe("32");
  chooseVersion(workspace, file, currentVersions(workspace.doc, file)[1].id);
  expect([current(workspace, file), earlier(workspace, file)]).toEqual(["2", "31"]);
});

test("concurrent versions can be split into files", () => {
  const [workspace, file] = contested();
  splitVersions(workspace, file);
  const files = workspace
    .childrenOf(ROOT)
    .map((id) => workspace.nameOf(id) + current(workspace, id));
  expect(files).toEqual(["f.txt3", "f (version 2).txt2"]);
});

test("deleting a file for good gives up every version of it", () => {
  const [workspace, file] = contested();
  erase(workspace, [file]);
  expect(unwanted(workspace)).toBe("123");
});

test("versions that are saved during a delete for good are in the trash, and go with the next", () => {
  const [mine, file] = holding("1");
  const theirs = fork(mine);
  erase(mine, [file]);
  for (const digit of "23") saveVersion(theirs, file, content(digit));
  merge(mine, theirs);
  expect(trashedItems(mine)).toEqual([file]);
  expect([current(mine, file), earlier(mine, file), unwanted(mine)]).toEqual(["3", "2", "1"]);
  erase(mine, [file]);
  expect([trashedItems(mine), unwanted(mine)]).toEqual([[], "123"]);
});

test("bytes stay while another file can go back to them", () => {
  const [workspace, doomed, twin] = holding("1", "1");
  saveVersion(workspace, twin, content("2"));
  erase(workspace, [doomed]);
  expect(unwanted(workspace)).toBe("");
  eraseVersion(workspace, twin, content("1").hash);
  expect([unwanted(workspace), earlier(workspace, twin)]).toEqual(["1", ""]);

  // The same bytes, saved again on purpose, are a version like any other.
  for (const digit of "13") saveVersion(workspace, twin, content(digit));
  expect(unwanted(workspace)).toBe("");
});
