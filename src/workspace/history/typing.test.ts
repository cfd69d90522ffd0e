import { expect, test } from "vitest";
import { ROOT } from "../../crdt/index.js";
import { add, newFolder, newList, newTask, setDone } from "../commands.js";
import { putDetails } from "../tasks/details.js";
import { join, split } from "../text/lines.js";
import { activityOf } from "./edit-summaries.js";
import { ItemHistory } from "./item-history.js";
import { putAllBack, putItemBack } from "./put-back.js";
import { TypingRunFinder } from "./typing-runs.js";
import { sync, team } from "./testing/member.js";
import { Timeline } from "./timeline.js";
import { runToEnd } from "./pausable.js";

function annAndBob() {
  const [[ann, bob], id] = team(
    ["Ann", "Bob"],
    [newFolder("A"), newList("L", [newTask("tea"), newTask("milk")])],
  );
  return { ann, bob, id };
}

/** Without the two changes that made the workspace. */
function feed({ describer }, item?) {
  const all = runToEnd(new Timeline(describer.log).read());
  const own = item ? runToEnd(new ItemHistory(describer, item).among(all)) : all;
  const { changes, starts } = runToEnd(
    new TypingRunFinder(describer).among(own.filter((change) => change > 1)),
  );
  return changes
    .map((change) => activityOf(describer, change, starts.get(change)))
    .map(({ who, did }) => `${who} ${did}`);
}

test("a run of typing is one entry, whoever else is typing", () => {
  const { ann, bob, id } = annAndBob();
  for (const key of "pot") {
    ann.time = bob.time += 500;
    ann.type(id.tea, "name", key);
    bob.type(id.milk, "note", key);
    sync(ann, bob);
  }
  expect(feed(ann)).toEqual(["You changed “tea” to “teapot”", "Bob edited the note on “milk”"]);
  expect(feed(ann, id.milk)).toEqual(["Bob edited the note on “milk”"]);
});

test("a pause or another edit ends it, and each entry has the text of its time", () => {
  const { ann, id } = annAndBob();
  ann.type(id.tea, "name", "p");
  ann.time += 600_000;
  ann.type(id.tea, "name", "o");
  setDone(ann.workspace, id.tea, true);
  ann.type(id.tea, "name", "t");
  expect(feed(ann)).toEqual([
    "You changed “tea” to “teap”",
    "You changed “teap” to “teapo”",
    "You ticked “teapot”",
    "You changed “teapo” to “teapot”",
  ]);
});

test("a new task and the rest of its name are one entry, with live text or without", () => {
  const { ann, id } = annAndBob();
  const [jam] = add(ann.workspace, [newTask("j")], { parent: id.L });
  for (const key of "am") ann.type(jam, "name", key);
  for (const name of ["oat", "oat milk"]) ann.doc.change((tx) => tx.put(id.milk, "name", name));
  expect(feed(ann)).toEqual(["You added “jam” to “L”", "You changed “milk” to “oat milk”"]);
});

test("putting back takes out what was typed since, and keeps the string for those who type in it", () => {
  for (const putBack of [putItemBack, putAllBack]) {
    const { ann, bob, id } = annAndBob();
    ann.doc.change((tx) => tx.put(ROOT, "liveText", true));
    const timeline = new Timeline(ann.describer.log);
    const past = runToEnd(timeline.replayTo(runToEnd(timeline.read()).at(-1)));
    ann.type(id.tea, "name", "pot");
    sync(ann, bob);
    expect(putBack(ann.workspace, past, id.tea).hasChanged).toBe(true);
    expect(ann.doc.toJSON()).toEqual(past.doc.toJSON());
    bob.type(id.tea, "name", "s");
    sync(ann, bob);
    expect(ann.workspace.nameOf(id.tea)).toBe("teas");
  }
});

test("a due date and a person are told in words", () => {
  const { ann, id } = annAndBob();
  ann.doc.change((tx) => putDetails(tx, id.tea, { due: "2027-01-04", assignee: "Bob" }));
  ann.doc.change((tx) => tx.delete(id.tea, "due"));
  expect(feed(ann)).toEqual([
    "You made “tea” due on “2027-01-04”; assigned “tea” to “Bob”",
    "You removed the due date of “tea”",
  ]);
});

test("a split and a join are called so", () => {
  const { ann, id } = annAndBob();
  join(ann.workspace, id.milk, split(ann.workspace, id.milk, 2));
  expect(feed(ann)).toEqual(["You split “milk”", "You joined “lk” to “mi”"]);
});
