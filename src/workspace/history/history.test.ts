import { expect, test } from "vitest";
import { Doc, ROOT, writeBatch } from "../../crdt/index.js";
import { Random } from "../../crdt/testing/random.js";
import {
  move,
  newFolder,
  newList,
  newTask,
  remove,
  rename,
  setDone,
  setNote,
} from "../commands.js";
import { erase, eraseVersion, restore } from "../trash.js";
import { activityOf } from "./edit-summaries.js";
import { ItemHistory } from "./item-history.js";
import { putAllBack, putItemBack } from "./put-back.js";
import { file, sync, team } from "./testing/member.js";
import { START, workAtRandom } from "./testing/random-work.js";
import { Timeline } from "./timeline.js";
import { runToEnd } from "./pausable.js";

function feed({ describer }, item?) {
  const all = runToEnd(new Timeline(describer.log).read());
  const changes = item ? runToEnd(new ItemHistory(describer, item).among(all)) : all;
  return changes
    .map((change) => activityOf(describer, change))
    .map(({ who, did }) => `${who} ${did}`);
}

function now({ describer }) {
  const timeline = new Timeline(describer.log);
  return runToEnd(timeline.replayTo(runToEnd(timeline.read()).at(-1)));
}

/** With every element's ID, so that a copy would not pass for the original. Equal scalars may stand in. */
function identities(doc, id = ROOT) {
  if (doc.typeOf(id) === "scalar") return doc.toJSON(id);
  return [id, doc.keys(id), doc.children(id).map((child) => identities(doc, child))];
}

/** Three people with clocks that disagree, who work apart and now and then sync. */
function* randomHistories(count) {
  for (let seed = 0; seed < count; seed++) {
    const random = new Random(seed);
    const [members] = team(["Ann", "Bob", "Cy"], START);
    const timeline = new Timeline(members[0].describer.log);
    for (let step = 0; step < 60; step++) {
      const member = random.pick(members);
      member.time = step + random.below(20);
      if (random.chance(0.2)) member.pull(random.pick(members));
      else workAtRandom(member, random, seed % 2 === 0);
      if (random.chance(0.3)) runToEnd(timeline.read());
    }
    sync(...members);
    yield { random, members, timeline, order: runToEnd(timeline.read()) };
  }
}

test("the feed says who did what, from where to where", () => {
  const [[ann, bob], id] = team(
    ["Ann", "Bob"],
    [
      newFolder("A"),
      file("f"),
      newList("L", [newTask("t"), newTask("u")]),
      { kind: "json", name: "J", value: { n: 1, inner: {} } },
    ],
  );
  const { workspace, doc } = bob;
  move(workspace, id.f, { parent: id.A });
  rename(workspace, id.f, "g");
  workspace.undoStack.reverse("undo");
  doc.change((tx) => tx.put(id.f, "content", file("", "1").content));
  setDone(workspace, [id.t, id.u], true);
  setNote(workspace, id.t, "note");
  move(workspace, id.t, { parent: id.L });
  remove(workspace, id.f);
  restore(workspace, id.f);
  const value = doc.get(id.J, "value");
  bob.json(id.J).move([bob.json(id.J).set(doc.get(value, "n"), 2)], { parent: value, keys: ["m"] });
  bob.json(id.J).move([doc.get(value, "m")], { parent: doc.get(value, "inner"), keys: ["m"] });
  erase(workspace, [id.f]);
  sync(ann, bob);
  expect(feed(ann)).toEqual([
    "You started the workspace",
    "You added “A” and 3 more to the top level",
    "Bob moved “f” from the top level to “A”",
    "Bob renamed “f” to “g”",
    "Bob renamed “g” to “f”",
    "Bob replaced “f”",
    "Bob ticked “t” and 1 more",
    "Bob edited the note on “t”",
    "Bob reordered “t” in “L”",
    "Bob deleted “f” from “A”",
    "Bob restored “f” to “A”",
    "Bob changed “m” in “J” from 1 to 2",
    "Bob renamed the key “n” of “J” to “m”",
    "Bob moved “m” in “J” from the top level to “inner”",
    "Bob permanently deleted “f”",
  ]);
  expect(feed(ann, id.u)).toEqual([feed(ann)[1], feed(ann)[6]]);
  expect(feed(ann, id.L)).toEqual([1, 6, 7, 8].map((at) => feed(ann)[at]));
});

test("a past view equals a replica that received only those changes, and all replicas agree on which", () => {
  let overruled = 0;
  for (const { random, members, timeline, order } of randomHistories(40)) {
    const [{ doc, describer }, other] = members;
    const changes = [...doc.history()];
    const theirs = [...other.doc.history()];
    expect(runToEnd(new Timeline(other.describer.log).read()).map((at) => theirs[at])).toEqual(
      order.map((at) => changes[at]),
    );

    const replica = new Doc();
    for (const change of order) {
      replica.apply(writeBatch([changes[change]]));
      expect(replica.waiting).toBe(0);
      overruled += Number(activityOf(describer, change).isOverruled);
      if (!random.chance(0.3)) continue;
      const past = runToEnd(timeline.replayTo(change)).doc;
      expect([past.version(), past.trash()]).toEqual([replica.version(), replica.trash()]);
      expect(identities(past)).toEqual(identities(replica));
    }
  }
  expect(overruled).toBeGreaterThan(20);
});

test("putting everything back is one change that keeps identities, and can be undone", () => {
  for (const { random, members, timeline, order } of randomHistories(100)) {
    const [{ doc, workspace, describer }] = members;
    const past = runToEnd(timeline.replayTo(random.pick(order.slice(1))));
    const before = identities(doc);
    const { hasChanged } = putAllBack(workspace, past);
    expect(identities(doc)).toEqual(identities(past.doc));
    expect(describer.log.length).toBe(order.length + Number(hasChanged));
    expect(putAllBack(workspace, past).hasChanged).toBe(false);
    if (hasChanged) expect(workspace.undoStack.reverse("undo").left).toEqual([]);
    expect(identities(doc)).toEqual(before);
  }
});

test("putting one item back brings back all that it held, and takes no other item away", () => {
  for (const { random, members, timeline, order } of randomHistories(100)) {
    const [{ doc, workspace }] = members;
    const past = runToEnd(timeline.replayTo(random.pick(order.slice(1))));
    const item = random.pick(past.subtree(ROOT).slice(1));
    if (!item) continue;
    const [before, present] = [identities(doc), workspace.subtree(ROOT)];
    const { hasChanged } = putItemBack(workspace, past, item);
    expect(workspace.subtree(ROOT)).toEqual(expect.arrayContaining([item, ...present]));
    for (const id of past.subtree(item)) {
      expect(workspace.item(id)).toEqual(past.item(id));
      expect(doc.value(id, "value")).toEqual(past.doc.value(id, "value"));
      const held = past.childrenOf(id);
      expect(workspace.childrenOf(id).filter((child) => held.includes(child))).toEqual(held);
    }
    if (hasChanged) workspace.undoStack.reverse("undo");
    expect(identities(doc)).toEqual(before);
  }
});

test("an item goes back to its old place by one move", () => {
  const [[ann], id] = team(
    ["Ann"],
    ["a", "b", "c", "d"].map((name) => newFolder(name)),
  );
  const past = now(ann);
  for (const putBack of [putItemBack, putAllBack]) {
    move(ann.workspace, id.b, { parent: ROOT });
    putBack(ann.workspace, past, id.b);
    expect(ann.doc.toJSON()).toEqual(past.doc.toJSON());
    expect([...ann.doc.history()].at(-1).operations).toHaveLength(1);
  }
});

test("what was deleted for good does not come back, and is reported", () => {
  const [[ann], id] = team(["Ann"], [newFolder("A", [file("saved")]), file("f", "1")]);
  const { workspace, doc } = ann;
  const past = now(ann);
  move(workspace, id.saved, { parent: ROOT });
  doc.change((tx) => tx.put(id.f, "content", file("", "2").content));
  erase(workspace, [id.A]);
  eraseVersion(workspace, id.f, "1".repeat(64));

  expect(() => putItemBack(workspace, past, id.A)).toThrow("“A” was deleted for good");
  expect(putAllBack(workspace, past).lost).toEqual([id.A, id.f]);
  expect(doc.toJSON().children).toEqual([
    { ...file("f", "2"), [`erased ${past.doc.get(id.f, "content")}`]: true },
    file("saved"),
  ]);
});
