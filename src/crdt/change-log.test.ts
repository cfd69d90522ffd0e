import { expect, test } from "vitest";
import { ChangeLog, Doc, readBatch, ROOT } from "./index.js";
import { Random } from "./testing/random.js";

test("an operation saw exactly what its replica held when it was made", () => {
  const answers = { true: 0, false: 0 };
  for (let seed = 0; seed < 30; seed++) {
    const random = new Random(seed);
    const docs = [new Doc({ actor: "a" }), new Doc({ actor: "b" }), new Doc({ actor: "c" })];
    const held = new Map();
    const log = new ChangeLog(docs[0]);
    for (let step = 0; step < 80; step++) {
      const at = random.below(3);
      if (random.chance(0.5)) docs[at].apply(random.pick(docs).save());
      if (at > 0 && random.chance(0.1)) docs[at] = Doc.load(docs[at].save(), { actor: `${step}` });
      const before = [...docs[at].history()].flatMap((c) => c.operations.map((op) => op.id));
      const put = docs[at].change((tx) => tx.put(ROOT, "key", step));
      held.set(put, new Set(before));

      const known = [...held.keys()].filter((id) => docs[0].has(id));
      for (const later of known) {
        const earlier = random.pick(known);
        const saw = held.get(later).has(earlier);
        answers[saw]++;
        expect(log.saw(later, earlier)).toBe(saw);
        if (log.changeOf(earlier) < log.concurrentFrom(log.changeOf(later))) expect(saw).toBe(true);
      }
    }
  }
  expect(Math.min(answers.true, answers.false)).toBeGreaterThan(1000);
});

test("the log reads changes, edits and what acts on an element, as the document grows", () => {
  const doc = new Doc({ actor: "a" });
  const log = new ChangeLog(doc);
  const list = doc.change((tx) => tx.put(ROOT, "list", ["x", "y"]), { author: "First" });
  const [x] = doc.children(list);
  expect([...log.actingOn(x)]).toEqual([]);
  const move = doc.change((tx) => tx.move(x, list, 1));
  const put = doc.change((tx) => tx.put(list, 1, "z"));

  expect(log.at(0)).toMatchObject({ seq: 1, size: 3, metadata: { author: "First" }, parents: [] });
  expect(log.at(2).parents).toEqual([1]);
  expect(log.editsOf(0)).toEqual([list]);
  expect([...log.actingOn(x)]).toEqual([put, move]);
  expect([list, x, move].map((placement) => log.keyOf(placement))).toEqual(["list", 0, 1]);
  expect(log.operation(move)).toEqual([...doc.history()][1].operations[0]);
  expect(readBatch(log.batchOf([1, 0]))).toEqual([...doc.history()].slice(0, 2));
  expect(() => log.at(3)).toThrow("no change 3");
  expect(() => log.operation(ROOT)).toThrow("not the ID of an operation");
});
