import { describe, expect, test } from "vitest";
import { Doc, joinBatches, readBatch, ROOT, splitBatch, writeBatch } from "./index.js";
import { MAX_WAITING_BYTES } from "./log/inbox.js";
import { checkAgainstOracle } from "./testing/check.js";

/** A document, and a batch for each of its changes. */
function counting(actor, count, label = "n") {
  const doc = new Doc({ actor });
  const batches = [];
  doc.subscribe((update) => batches.push(update.batch()));
  for (let n = 1; n <= count; n++) doc.change((tx) => tx.put(ROOT, label, n));
  return { doc, batches };
}
const refusal = (code) => expect.objectContaining({ name: "BatchError", code });

describe("order of arrival", () => {
  test("an early change waits, through a save too, for what it depends on", () => {
    const { batches } = counting("a", 3);
    const early = new Doc();
    early.apply(batches[2]);
    early.apply(batches[1]);
    early.apply(batches[2]);
    expect([early.toJSON(), early.version(), early.waiting]).toEqual([{}, {}, 2]);

    const loaded = Doc.load(early.save());
    loaded.apply(batches[0]);
    expect([loaded.toJSON(), loaded.version(), loaded.waiting]).toEqual([{ n: 3 }, { a: 3 }, 0]);
  });

  test("joined batches are a batch, in any order and with repeats", () => {
    const { doc, batches } = counting("a", 50);
    const loaded = Doc.load(joinBatches([...batches.toReversed(), ...batches]));
    expect(loaded.save()).toEqual(doc.save());
  });

  test("a change has the same bytes whichever batch it is cut from", () => {
    const { doc, batches } = counting("a", 5);
    expect(splitBatch(doc.save()).map((change) => change.bytes)).toEqual(batches);
  });

  test("waiting is capped, and a full queue stops neither edits nor changes that are ready", () => {
    const size = 1 << 20;
    const orphan = (seq) => {
      const value = "x".repeat(size);
      const put = { action: "put", object: ROOT, slot: { key: "k" }, value, predecessors: [] };
      return writeBatch([{ actor: "m", seq, start: seq, dependencies: [], operations: [put] }]);
    };
    const doc = new Doc();
    const fits = MAX_WAITING_BYTES / size - 1;
    for (let seq = 2; doc.waiting < fits; seq++) doc.apply(orphan(seq));

    const { batches } = counting("a", 1);
    const overflow = joinBatches([batches[0], orphan(9999)]);
    expect(() => doc.apply(overflow)).toThrow(refusal("too-much-waiting"));
    expect([doc.toJSON(), doc.waiting]).toEqual([{}, fits]);

    doc.apply(batches[0]);
    doc.change((tx) => tx.put(ROOT, "mine", true));
    expect(doc.toJSON()).toEqual({ n: 1, mine: true });
  });
});

describe("two documents that share an actor", () => {
  const ours = counting("a", 3, "ours").batches;
  const theirs = counting("a", 3, "theirs").batches;

  test.each([
    ["one that is applied", ours.slice(0, 2), [ours[0], theirs[1], ours[2]]],
    ["one that is waiting", [ours[1]], [ours[0], theirs[1]]],
    ["another in the same batch", [], [ours[0], ours[1], theirs[1]]],
  ])("are noticed when a change differs from %s", (_, first, second) => {
    const doc = new Doc();
    for (const batch of first) doc.apply(batch);
    const saved = doc.save();
    expect(() => doc.apply(joinBatches(second))).toThrow(/numbered 2 by the actor "a"/);
    expect(doc.save()).toEqual(saved);
  });

  test("do not collide when the other's changes are still waiting: this one takes a new actor", () => {
    const doc = new Doc({ actor: "a" });
    doc.apply(theirs[1]);
    doc.change((tx) => tx.put(ROOT, "mine", true));
    doc.apply(theirs[0]);
    expect(doc.toJSON()).toEqual({ theirs: 2, mine: true });
  });
});

describe("a damaged batch is refused whole", () => {
  const saved = counting("a", 5).doc.save();

  test("whichever bit is flipped, and wherever it is cut", () => {
    const doc = new Doc();
    for (let at = 0; at < saved.length; at++) {
      expect(() => doc.apply(saved.subarray(0, at))).toThrow(refusal("damaged"));
      for (let bit = 0; bit < 8; bit++) {
        expect(() => doc.apply(saved.with(at, saved[at] ^ (1 << bit)))).toThrow(/damaged|format/);
      }
    }
    expect(() => doc.apply(joinBatches([saved, Uint8Array.of(0)]))).toThrow(refusal("damaged"));
    expect(doc.version()).toEqual({});
  });

  test("a newer format, and something that is no batch, are told apart from damage", () => {
    expect(() => Doc.load(saved.with(2, 3))).toThrow(refusal("newer-format"));
    expect(() => Doc.load([...saved])).toThrow(/Uint8Array/);
  });
});

describe("a well-formed change that makes no sense", () => {
  // 1@a is a list, 2@a its scalar, 3@a a map, 4@a another list and 5@a a delete.
  const base = new Doc({ actor: "a" });
  base.change((tx) => {
    tx.put(ROOT, "list", ["x"]);
    tx.put(ROOT, "map", {});
    tx.put(ROOT, "gone", []);
    tx.delete(ROOT, "gone");
  });
  const bystander = Doc.load(base.save(), { actor: "b" });
  const unseen = bystander.change((tx) => tx.put(ROOT, "unseen", {}));

  const put = (object, slot, predecessors = []) => ({
    action: "put",
    object,
    slot,
    value: 0,
    predecessors,
  });
  const move = (from, object, slot) => ({ action: "move", from, object, slot, predecessors: [] });
  const key = { key: "k" };

  test.each([
    ["an unknown object", put("77@nobody", key)],
    ["an object that only some replicas have", put(unseen, key)],
    ["an object that comes later", put("8@m", key)],
    ["a scalar as an object", put("2@a", key)],
    ["a list key on a map", put("3@a", { after: null })],
    ["a map key on a list", put("1@a", key)],
    ["an anchor in another list", put("4@a", { after: "2@a" })],
    ["an overwrite of the head", put("1@a", { position: ROOT })],
    ["a move of the root", move(ROOT, "3@a", key)],
    ["a move of a delete", move("5@a", "3@a", key)],
    ["a move over a position", move("3@a", "1@a", { position: "2@a" })],
    ["the root as a predecessor", put(ROOT, key, [ROOT])],
    ["a predecessor twice", put(ROOT, key, ["3@a", "3@a"])],
    ["a counter that leaps", put(ROOT, key), 2 ** 31 - 3],
    ["a counter that lags", put(ROOT, key), 2],
  ])("does nothing, anywhere, and holds nothing up: %s", (_, op, start = 6) => {
    const dependencies = [{ actor: "a", seq: 1 }];
    const operations = [put(ROOT, { key: "half done" }), op];
    const nonsense = writeBatch([{ actor: "m", seq: 1, start, dependencies, operations }]);

    const first = Doc.load(joinBatches([base.save(), nonsense]), { actor: "c" });
    const second = Doc.load(joinBatches([bystander.save(), nonsense]), { actor: "m" });
    expect([first.toJSON(), second.toJSON()]).toEqual([base.toJSON(), bystander.toJSON()]);

    first.change((tx) => tx.put(ROOT, "later", 1));
    second.change((tx) => tx.put(ROOT, "even by its author", 2));
    first.apply(second.save());
    second.apply(first.save());
    for (const doc of [first, second, Doc.load(first.save())]) {
      expect(doc.toJSON()).toEqual({ ...bystander.toJSON(), later: 1, "even by its author": 2 });
      expect(readBatch(doc.save())).toContainEqual(readBatch(nonsense)[0]);
      checkAgainstOracle(doc);
    }
  });
});
