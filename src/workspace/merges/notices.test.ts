import { expect, test } from "vitest";
import { ROOT } from "../../crdt/index.js";
import {
  add,
  move,
  newFolder,
  newList,
  newTask,
  remove,
  rename,
  setDone,
  setNote,
} from "../commands.js";
import { file, sync, team } from "../history/testing/member.js";
import { runToEnd } from "../history/pausable.js";
import { erase, restore } from "../trash.js";
import { joinedAway } from "./joined-away.js";
import { Notices } from "./notices.js";
import { Remedies } from "./remedies.js";
import { describeNotice } from "./notice-text.js";

/** When they make as many edits each, Bob's have the greater IDs. */
function annAndBob() {
  const [[ann, bob], id] = team(
    ["Ann", "Bob"],
    [
      newFolder("A"),
      newFolder("B"),
      file("f.txt"),
      newList("L", [newTask("t")]),
      { kind: "json", name: "J", value: { port: 80, server: { host: "h" } } },
    ],
  );
  const value = ann.doc.get(id.J, "value");
  const [port, server] = ann.doc.children(value);
  return { ann, bob, id: { ...id, value, port, server } };
}

const noticesOf = ({ describer }) => runToEnd(new Notices(describer).find());
const told = (member) =>
  noticesOf(member).map((notice) => describeNotice(member.describer, notice));
const names = ({ workspace }, id) => workspace.childrenOf(id).map((it) => workspace.nameOf(it));

function remediesOf(member) {
  const remedies = new Remedies(member.describer);
  const [notice] = noticesOf(member);
  return [...remedies.versions(notice).map(({ keep }) => keep), ...remedies.for(notice)];
}
const labels = (member) => remediesOf(member).map(({ label }) => label);

function choose(member, label) {
  remediesOf(member)
    .find((remedy) => remedy.label === label)
    .apply();
  expect(told(member)).toEqual([]);
}

test("a move that loses is put right by its remedy, and that can be undone", () => {
  const { ann, bob, id } = annAndBob();
  move(ann.workspace, id["f.txt"], { parent: id.A });
  move(bob.workspace, id["f.txt"], { parent: id.B });
  sync(ann, bob);
  expect(told(bob)).toEqual([]);
  expect(told(ann)).toEqual([
    "You moved “f.txt” to “A”, but Bob moved it to “B” at the same time.",
  ]);
  choose(ann, "Move it to where you put it");
  expect(names(ann, id.A)).toEqual(["f.txt"]);
  ann.workspace.undoStack.reverse("undo");
  expect(names(ann, id.B)).toEqual(["f.txt"]);
});

test("a reorder that loses goes back to its own place", () => {
  const { ann, bob, id } = annAndBob();
  move(ann.workspace, id.B, { parent: ROOT, before: id.J });
  move(bob.workspace, id.B, { parent: ROOT, before: id.A });
  sync(ann, bob);
  expect(told(ann)[0]).toContain("Bob moved it to another place in the top level");
  choose(ann, "Move it to where you put it");
  expect(names(ann, ROOT)).toEqual(["A", "f.txt", "L", "B", "J"]);
});

test("many moves that lost are made again in their order, as one change", () => {
  const { ann, bob, id } = annAndBob();
  for (const [{ workspace }, parent] of [
    [ann, id.A],
    [bob, id.B],
  ]) {
    move(workspace, [id["f.txt"], id.L], { parent });
    move(workspace, id.J, { parent });
  }
  sync(ann, bob);
  new Remedies(ann.describer).forAll(noticesOf(ann)).apply();
  expect([names(ann, id.A), told(ann)]).toEqual([["f.txt", "L", "J"], []]);
  ann.workspace.undoStack.reverse("undo");
  expect(names(ann, id.B)).toEqual(["f.txt", "L", "J"]);
});

test("edits that agree, or that merge, raise nothing", () => {
  const { ann, bob, id } = annAndBob();
  for (const { workspace } of [ann, bob]) {
    move(workspace, id["f.txt"], { parent: id.A });
    setDone(workspace, id.t, true);
    rename(workspace, id.L, "Same");
    remove(workspace, id.J);
  }
  rename(ann.workspace, id.A, "Moved meanwhile");
  move(bob.workspace, id.A, { parent: id.B });
  sync(ann, bob);
  remove(bob.workspace, id.B);
  sync(ann, bob);
  expect([...told(ann), ...told(bob)]).toEqual([]);
});

test("a rejected move names the move that it crossed", () => {
  const { ann, bob, id } = annAndBob();
  move(ann.workspace, id.A, { parent: id.B });
  move(bob.workspace, id.B, { parent: id.A });
  sync(ann, bob);
  expect(told(bob)).toEqual([
    "Your move of “B” into “A” was undone, because Ann moved “A” into “B” at the same time. A folder cannot go inside itself.",
  ]);
});

test("all that was put in a deleted folder's new subfolder is one notice, which a restore withdraws", () => {
  const { ann, bob, id } = annAndBob();
  const [made] = add(ann.workspace, [newFolder("New folder")], { parent: id.A });
  rename(ann.workspace, made, "N");
  move(ann.workspace, id["f.txt"], { parent: made });
  remove(bob.workspace, id.A);
  sync(ann, bob);
  expect(told(ann)).toEqual([
    "You added “N” to “A”, but Bob deleted “A” at the same time. “N” is in the trash.",
  ]);
  expect(labels(ann)).toEqual(["Restore “N”", "Restore “A”"]);
  restore(bob.workspace, id.A);
  sync(ann, bob);
  expect(told(ann)).toEqual([]);
});

test("edits to something that was being deleted are told together", () => {
  const { ann, bob, id } = annAndBob();
  rename(ann.workspace, id.t, "T");
  setDone(ann.workspace, id.t, true);
  remove(bob.workspace, id.t);
  sync(ann, bob);
  expect(told(ann)).toEqual([
    "You typed in and ticked “T”, but Bob deleted it at the same time. It is in the trash.",
  ]);
  choose(ann, "Restore “T”");
  expect(names(ann, id.L)).toEqual(["T"]);
});

test("what was deleted for good has no remedy, and emptying the trash ends a notice", () => {
  const { ann, bob, id } = annAndBob();
  add(ann.workspace, [file("new")], { parent: id.A });
  rename(ann.workspace, id.A, "AA");
  erase(bob.workspace, [id.A]);
  sync(ann, bob);
  expect(told(ann)[0]).toContain("It was deleted for good.");
  expect(labels(ann)).toEqual([]);
  erase(ann.workspace, [id.A]);
  expect([...told(ann), ...told(bob)]).toEqual([]);
});

test("a delete that a move beat can be repeated", () => {
  const { ann, bob, id } = annAndBob();
  remove(ann.workspace, id["f.txt"]);
  move(bob.workspace, id["f.txt"], { parent: id.B });
  sync(ann, bob);
  expect(told(ann)).toEqual([
    "You deleted “f.txt”, but Bob moved it to “B” at the same time, so it is still there.",
  ]);
  choose(ann, "Delete it again");
  expect(names(ann, id.B)).toEqual([]);
});

test.each([
  ["Keep yours", "mine"],
  ["Keep Bob’s", "theirs"],
])("of two notes, %s", (label, note) => {
  const { ann, bob, id } = annAndBob();
  setNote(ann.workspace, id.t, "mine");
  setNote(bob.workspace, id.t, "theirs");
  sync(ann, bob);
  expect(told(ann)[0]).toContain("You and Bob gave “t” different notes");
  choose(ann, label);
  sync(ann, bob);
  expect(bob.workspace.item(id.t).note).toBe(note);
  expect(told(bob)).toEqual([]);
});

test("of two versions of a file, both can be kept", () => {
  const { ann, bob, id } = annAndBob();
  ann.doc.change((tx) => tx.put(id["f.txt"], "content", file("", "a").content));
  bob.doc.change((tx) => tx.put(id["f.txt"], "content", file("", "b").content));
  sync(ann, bob);
  choose(ann, "Keep both files");
  expect(ann.doc.toJSON().children.slice(2, 4)).toEqual([
    file("f.txt", "b"),
    file("f (version 2).txt", "a"),
  ]);
});

test("a scalar that was edited, twice, while it was moved shows twice until one is kept", () => {
  const { ann, bob, id } = annAndBob();
  ann.json(id.J).set(ann.json(id.J).set(id.port, 81), 82);
  bob.json(id.J).move([id.port], { parent: id.server, keys: ["port"] });
  sync(ann, bob);
  expect(told(ann)).toEqual([
    "You changed 80 to 82 in “J”, but Bob moved it to the key “port” of “server” at the same time, so both show.",
  ]);
  choose(ann, "Keep yours");
  expect(ann.doc.toJSON(id.value)).toEqual({ port: 82, server: { host: "h" } });
});

test("a restored JSON value does not overwrite what has taken its key", () => {
  const { ann, bob, id } = annAndBob();
  ann.json(id.J).add([1], { parent: id.server, keys: ["new"] });
  bob.json(id.J).set(id.server, "gone");
  sync(ann, bob);
  expect(told(ann)[0]).toContain("Bob replaced “server” in “J”");
  choose(ann, "Restore “server” in “J”");
  expect(ann.doc.toJSON(id.value)).toMatchObject({ server: "gone", "server 2": { new: 1 } });
});

test("typing in one task at once raises no notice", () => {
  const { ann, bob, id } = annAndBob();
  ann.type(id.t, "name", "ea");
  bob.type(id.t, "name", "oo");
  move(bob.workspace, id.L, { parent: id.A });
  sync(ann, bob);
  expect([ann.workspace.nameOf(id.t), told(ann), told(bob)]).toEqual(["teaoo", [], []]);
});

test.each([
  ["Keep yours", ["tea"]],
  ["Keep Bob’s", ["milk"]],
  ["Keep both", ["milk", "tea"]],
])("typing in a name that someone replaces is offered back: %s", (label, expected) => {
  const { ann, bob, id } = annAndBob();
  for (const key of "ea") ann.type(id.t, "name", key);
  bob.doc.change((tx) => tx.put(id.t, "name", "milk"));
  sync(ann, bob);
  expect([told(ann), told(bob)]).toEqual([
    [
      "You typed in the name of “milk”, but Bob replaced it at the same time. Yours is kept, but hidden.",
    ],
    [],
  ]);
  choose(ann, label);
  expect(names(ann, id.L)).toEqual(expected);
});

test("two notes that were started at once can both be kept", () => {
  const { ann, bob, id } = annAndBob();
  for (const text of ["by ", "train"]) ann.type(id.t, "note", text);
  bob.type(id.t, "note", "on Friday");
  sync(ann, bob);
  expect(told(ann)).toHaveLength(1);
  choose(ann, "Keep both");
  sync(ann, bob);
  expect([bob.workspace.item(id.t).note, told(bob)]).toEqual(["on Friday\nby train", []]);
});

test("typing in a task that someone deletes is in the trash with it, and is no join", () => {
  const { ann, bob, id } = annAndBob();
  ann.type(id.t, "name", "ea");
  remove(bob.workspace, id.t);
  sync(ann, bob);
  expect(told(ann)).toEqual([
    "You typed in “tea”, but Bob deleted it at the same time. It is in the trash.",
  ]);
  expect(joinedAway(ann.describer, noticesOf(ann)[0])).toBeUndefined();
  choose(ann, "Restore “tea”");
  expect(names(ann, id.L)).toEqual(["tea"]);
});
