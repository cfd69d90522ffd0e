import { expect, test } from "vitest";
import { ROOT } from "../../crdt/index.js";
import { copy, remove } from "../commands.js";
import { activityOf } from "../history/edit-summaries.js";
import { runToEnd } from "../history/pausable.js";
import { file, sync, team } from "../history/testing/member.js";
import { TouchFilter } from "../history/touches.js";
import { OverrulingDetector } from "../merges/overruling.js";
import { setAttributes } from "./attributes.js";
import { chooseVersion, currentVersions, saveVersion } from "./versions.js";

const content = (digit) => ({ hash: digit.repeat(64), size: 1, type: "" });

function annAndBob(attributes = { modified: 1000, executable: true }) {
  const [[ann, bob], { run }] = team(["Ann", "Bob"], [{ ...file("run"), ...attributes }]);
  return { ann, bob, run };
}

test.each([1.5, "1000", 1e20, null])("a time of %j is ignored", (modified) => {
  const { ann, run } = annAndBob({ modified, executable: "yes" });
  expect(ann.workspace.item(run)).toMatchObject({ modified: undefined, executable: false });
});

test("the time follows versions, undo and copies, and the file stays executable", () => {
  const { ann, run } = annAndBob();
  const { workspace, doc } = ann;
  const [first] = currentVersions(doc, run);
  saveVersion(workspace, run, content("1"), { modified: 2000 });
  chooseVersion(workspace, run, first.id, 3000);
  const times = [0, 1].map(() => {
    const { modified } = workspace.item(run);
    workspace.undoStack.reverse("undo");
    return modified;
  });
  expect(times).toEqual([3000, 2000]);
  const [twin] = copy(workspace, run, { parent: ROOT });
  expect(workspace.item(twin)).toMatchObject({ modified: 1000, executable: true });
});

test("attributes that lose a merge, or end in the trash, overrule nobody", () => {
  const { ann, bob, run } = annAndBob();
  setAttributes(ann.workspace, run, { modified: 2000, executable: false });
  setAttributes(bob.workspace, run, { modified: 3000 });
  const overruled = () => {
    const { log } = ann.describer;
    const edits = Array.from({ length: log.length }, (_, at) => log.editsOf(at)).flat();
    return edits.flatMap((edit) => new OverrulingDetector(ann.describer).check(edit) ?? []);
  };
  ann.pull(bob);
  expect([ann.doc.conflicts(run, "modified").length, overruled()]).toEqual([1, []]);
  remove(bob.workspace, run);
  sync(ann, bob);
  expect(overruled()).toEqual([]);
});

test("the feed says nothing of times", () => {
  const { ann, run } = annAndBob();
  setAttributes(ann.workspace, run, { modified: 2000 });
  saveVersion(ann.workspace, run, content("1"), { modified: 3000 });
  setAttributes(ann.workspace, run, { executable: false });
  const changes = runToEnd(new TouchFilter(ann.describer).without([2, 3, 4]));
  expect(changes.map((change) => activityOf(ann.describer, change).did)).toEqual([
    "replaced “run”",
    "made “run” not executable",
  ]);
});
