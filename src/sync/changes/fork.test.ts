import { expect, test } from "vitest";
import { Doc, ROOT, splitBatch } from "../../crdt/index.js";
import { randomEditWithText } from "../../crdt/testing/random-edits.js";
import { Random } from "../../crdt/testing/random.js";
import { mendFork } from "./fork.js";
import { VersionVector } from "../../protocol/version-vector.js";
import { fingerprintOf } from "../../protocol/messages.js";

const SEEDS = 200;

/** `ours` as it is once the relay, which holds `theirs`, has told it of the fork. */
function mended(ours, theirs) {
  const byForked = splitBatch(theirs.save()).filter(({ actor }) => actor === "a");
  const fingerprints = byForked.map(({ bytes }) => fingerprintOf(bytes));
  const relay = new VersionVector(Object.entries(theirs.version()));
  return Doc.load(mendFork(ours, "a", fingerprints, relay).history);
}

/** The actor "a" works with two others, then goes on as two programs. The others see only ours. */
function fork(random, others, edit) {
  const docs = ["a", ...others].map((actor) => new Doc({ actor }));
  const [ours] = docs;
  const play = (players, rounds) => {
    for (let round = 0; round < rounds; round++) {
      const doc = random.chance(0.4) ? players[0] : random.pick(players);
      if (random.chance(0.5)) doc.apply(random.pick(players).save());
      doc.change((tx) => {
        for (let edits = 1 + random.below(2); edits > 0; edits--) edit(doc, tx);
      });
    }
    for (const doc of players) players[0].apply(doc.save());
  };
  play(docs, random.below(20));
  const base = Doc.load(ours.save());
  const theirs = Doc.load(ours.save(), { actor: "a" });
  // The branches differ from their first change on.
  for (const [n, doc] of [ours, theirs].entries()) doc.change((tx) => tx.put(ROOT, "branch", n));
  play(docs, 30);
  play([theirs], 15);
  return { base, ours, theirs };
}

function expectNothingVoid(doc, seed) {
  expect([doc.waiting, doc.replica.history.voided], `seed ${seed}`).toEqual([0, undefined]);
}

const splicesOf = (doc) =>
  [...doc.history()].flatMap(({ operations }) => operations.filter((op) => op.action === "splice"));
const rangesIn = (doc) => splicesOf(doc).flatMap(({ deleted }) => deleted).length;

test("a range that straddles the fork is deleted on both sides of it", () => {
  const ours = new Doc({ actor: "a" });
  ours.change((tx) => tx.put(ROOT, "k", "pack"));
  const theirs = Doc.load(ours.save(), { actor: "a" });
  theirs.change((tx) => tx.splice(ROOT, "k", 0, 0, "Do "));
  ours.change((tx) => tx.splice(ROOT, "k", 4, 0, "ing list"));
  ours.change((tx) => tx.splice(ROOT, "k", 2, 5, "y"));

  const doc = mended(ours, theirs);
  expect(doc.value(ROOT, "k")).toBe("pay list");
  doc.apply(theirs.save());
  expect(doc.value(ROOT, "k")).toBe("Do pay list");
});

test("mending leaves any document as it was, if the new actor sorts as the old one did", () => {
  let straddles = 0;
  for (let seed = 0; seed < SEEDS; seed++) {
    const random = new Random(seed);
    const { ours, theirs } = fork(random, ["0", "z"], (doc, tx) =>
      randomEditWithText(doc, tx, random),
    );
    const doc = mended(ours, theirs);
    expect(doc.toJSON(), `seed ${seed}`).toEqual(ours.toJSON());
    expect(doc.trash().length, `seed ${seed}`).toBe(ours.trash().length);
    doc.apply(theirs.save());
    expectNothingVoid(doc, seed);
    straddles += rangesIn(mended(ours, theirs)) - rangesIn(ours);
  }
  expect(straddles).toBeGreaterThan(0);
});

test("the typing of both branches survives, and what either deleted stays deleted", () => {
  const lettersOf = (doc) =>
    doc
      .keys(ROOT)
      .flatMap((key) => (key === "branch" ? [] : [...doc.value(ROOT, key)]))
      .sort();
  const seen = { straddles: 0, reordered: 0, namedByOthers: 0 };
  for (let seed = 0; seed < SEEDS; seed++) {
    const random = new Random(seed);
    let last = 0x4e00;
    // No letter is typed twice, so each can be followed.
    const fresh = (count) =>
      Array.from({ length: count }, () => String.fromCharCode(++last)).join("");
    // "ab" sorts between "a" and its new name, which turns concurrent passages round.
    const { base, ours, theirs } = fork(random, ["ab", "z"], (doc, tx) => {
      const keys = doc.keys(ROOT).filter((key) => key !== "branch");
      if (keys.length === 0 || random.chance(0.05))
        return tx.put(ROOT, fresh(1), fresh(random.below(4)));
      const key = random.pick(keys);
      const { length } = doc.value(ROOT, key);
      const start = random.chance(0.4) ? length : random.below(length + 1);
      const count = random.chance(0.4) ? random.below(length - start + 1) : 0;
      return tx.splice(ROOT, key, start, count, fresh(random.below(4)));
    });

    const doc = mended(ours, theirs);
    expect(lettersOf(doc), `seed ${seed}`).toEqual(lettersOf(ours));
    seen.straddles += rangesIn(doc) - rangesIn(ours);
    seen.reordered += doc
      .keys(ROOT)
      .filter((key) => doc.value(ROOT, key) !== ours.value(ROOT, key)).length;
    seen.namedByOthers += splicesOf(doc).filter(
      ({ id, parent }) => !id.includes("~") && parent?.actor.includes("~"),
    ).length;

    doc.apply(theirs.save());
    expectNothingVoid(doc, seed);
    const [before, left, right] = [base, ours, theirs].map((each) => new Set(lettersOf(each)));
    const kept = [...new Set([...left, ...right])].filter(
      (letter) => !before.has(letter) || (left.has(letter) && right.has(letter)),
    );
    expect(lettersOf(doc), `seed ${seed}`).toEqual(kept.sort());
  }
  for (const count of Object.values(seen)) expect(count).toBeGreaterThan(10);
});
