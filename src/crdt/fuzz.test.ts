import { deepStrictEqual } from "node:assert/strict";
import { describe, expect, test, vi } from "vitest";
import { Batch } from "./format/batch.js";
import { decodeBatch } from "./format/decode.js";
import { BatchError, Doc, joinBatches, readBatch, ROOT, splitBatch, writeBatch } from "./index.js";
import { Table } from "./table.js";
import { checkAgainstOracle } from "./testing/check.js";
import { flipBits, frame, garble, rewire } from "./testing/damage.js";
import { randomEdit, randomEditWithText, Typist } from "./testing/random-edits.js";
import { Random } from "./testing/random.js";

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 1500);
const refusal = (code) => expect.objectContaining({ name: "BatchError", code });

/** A short history of three writers: its start, the batch that follows, and the whole as a save. */
function sample(seed, hasText) {
  const random = new Random(seed);
  const origin = new Doc({ actor: "o" });
  const value = { x: { y: {} }, y: [{}, "é😀", 0.5, -7, null, true, false] };
  origin.change((tx) => tx.put(ROOT, "x", value), { author: "Ann", authorId: "1", time: 1e12 });
  const docs = ["a", "b", "c"].map((actor) => Doc.load(origin.save(), { actor }));
  for (let step = 0; step < 20; step++) {
    const doc = random.pick(docs);
    if (random.chance(0.3)) doc.apply(random.pick(docs).save());
    doc.change((tx) => (hasText ? randomEditWithText : randomEdit)(doc, tx, random));
    const typist = hasText && random.chance(0.3) && Typist.somewhere(doc, random);
    const key = typist && random.pick(["k", "Backspace", "Delete"]);
    while (typist && random.chance(0.7)) doc.change((tx) => typist.press(tx, key));
  }
  const all = Doc.load(joinBatches(docs.map((doc) => doc.save())));
  return { start: origin.save(), batch: all.changesSince(origin.version()), saved: all.save() };
}
const samplesOf = (hasText) => Array.from({ length: 30 }, (_, seed) => sample(seed, hasText));

/** Applies `input` after `start`, checks all that must hold, and says what became of it. */
function tryInput(start, input, random) {
  const doc = Doc.load(start, { actor: "fuzzer" });
  const state = () => [doc.save(), doc.toJSON(), doc.version(), doc.waiting];
  const before = state();
  try {
    doc.apply(input);
  } catch (error) {
    if (!(error instanceof BatchError)) throw error;
    deepStrictEqual(state(), before);
    return error.message;
  }

  // No input decodes to more records than it has bytes, which bounds both time and memory.
  const batch = new Batch();
  decodeBatch(input, batch);
  const tables = [batch.changes, batch.dependencies, batch.ops, batch.ops.edges];
  expect(tables.reduce((records, table) => records + table.last, 0)).toBeLessThan(input.length);
  checkAgainstOracle(doc);

  // A replica that gets it in another order agrees, and both can go on.
  const other = new Doc({ actor: "other" });
  for (const { bytes } of random.shuffle(splitBatch(joinBatches([start, input]))))
    other.apply(bytes);
  deepStrictEqual([other.toJSON(), other.trash()], [doc.toJSON(), doc.trash()]);
  for (const each of [doc, other]) each.change((tx) => randomEdit(each, tx, random));
  doc.apply(other.changesSince(doc.version()));
  checkAgainstOracle(doc);
  deepStrictEqual(Doc.load(doc.save()).toJSON(), doc.toJSON());
  return doc.waiting > 0 ? "waiting" : "applied";
}

function fuzz(samples, spoil, rounds) {
  const outcomes = new Map();
  for (let seed = 1; seed <= rounds; seed++) {
    const random = new Random(seed);
    const { start, batch, saved } = random.pick(samples);
    const [before, input] = random.chance(0.5) ? [start, batch] : [new Doc().save(), saved];
    let outcome;
    try {
      outcome = tryInput(before, spoil(input, random), random);
    } catch (cause) {
      throw new Error(`Seed ${seed} failed.`, { cause });
    }
    outcomes.set(outcome, (outcomes.get(outcome) ?? 0) + 1);
  }
  return outcomes;
}

describe.each([
  ["format 1", samplesOf(false)],
  ["format 2", samplesOf(true)],
])(
  "a spoiled batch or save in %s is applied as the oracle says, or refused without a trace",
  (_, samples) => {
    test("with a wrong checksum it is always refused", () => {
      for (const outcome of fuzz(samples, flipBits, ROUNDS).keys())
        expect(outcome).toMatch(/damaged|format/);
    });

    test("with garbled bytes under a true checksum", () => {
      const outcomes = fuzz(samples, garble, 2 * ROUNDS);
      expect(outcomes.get("applied")).toBeGreaterThan(ROUNDS / 10);
      expect(outcomes.get("waiting")).toBeGreaterThan(0);
      expect([...outcomes.keys()].filter((text) => /damaged/.test(text)).length).toBeGreaterThan(9);
    });

    test("with operations that point at the wrong ones", () => {
      expect([...fuzz(samples, rewire, ROUNDS)]).toEqual([["applied", ROUNDS]]);
    });
  },
);

describe("a forged length allocates nothing", () => {
  const HUGE = [0xfe, 0xff, 0xff, 0xff, 0x03];
  const text = [0x61];
  // After a change's flags: a new string of one unit as its actor, and its number.
  const name = [2, 1];

  test.each([
    ["of the text", Uint8Array.of(0x52, 0x47, 1, ...HUGE, 0, 0, 0, 0, 0)],
    ["of the body", Uint8Array.of(0x52, 0x47, 1, 0, ...HUGE, 0, 0, 0, 0)],
    ["of a string", frame(text, [1, ...HUGE, 1])],
    ["of the dependencies", frame(text, [1 | 4, ...name, ...HUGE, 1, 1])],
    ["of the operations", frame(text, [1 | 64, ...name, ...HUGE, 3])],
    ["of the predecessors", frame(text, [1, ...name, 3 | 64, ...HUGE, 0])],
    ["of a splice's text", frame(text, [1, ...name, 10 | 16, 0, 0, ...HUGE], 2)],
    ["of a splice's ranges", frame(text, [1, ...name, 10 | 64, ...HUGE, 2, 1, 1], 2)],
    ["of a run", frame(text, [1, ...name, 10 | 64, 1, 2, 1, 1, 128 | 3, ...HUGE], 2)],
  ])("%s", (_, input) => {
    const doc = new Doc();
    const reserve = vi.spyOn(Table.prototype, "reserve");
    const before = process.memoryUsage();
    expect(() => doc.apply(input)).toThrow(refusal("damaged"));
    const after = process.memoryUsage();
    expect(reserve).not.toHaveBeenCalled();
    reserve.mockRestore();
    // The forged lengths are near a billion.
    for (const kind of ["heapUsed", "arrayBuffers"]) {
      expect(after[kind] - before[kind], kind).toBeLessThan(1 << 22);
    }
  });
});

// A copy for each change would come to 20 GB, so a test that ends has shown that none was made.
describe("a long string that many changes share is held once", () => {
  const long = "x".repeat(1 << 20);
  const COUNT = 20_000;
  const changes = (make) =>
    writeBatch(
      Array.from({ length: COUNT }, (_, at) => {
        const { object = ROOT, value = long, ...fields } = make(at + 1);
        const put = { action: "put", object, slot: { key: "k" }, value, predecessors: [] };
        const change = { actor: "m", seq: at + 1, start: at + 1, dependencies: [] };
        return { ...change, operations: [put], ...fields };
      }),
    );

  test("when they are void", () => {
    const batch = changes(() => ({ object: "1@nobody" }));
    const doc = Doc.load(batch);
    expect([doc.toJSON(), doc.version()]).toEqual([{}, { m: COUNT }]);
    expect(Buffer.compare(doc.save(), batch)).toBe(0);
    expect([...doc.history({ m: COUNT - 1 })]).toEqual(readBatch(batch).slice(-1));
  });

  test("when they would wait", () => {
    const batch = changes((n) => ({ seq: n + 1 }));
    expect(() => Doc.load(batch)).toThrow(refusal("too-much-waiting"));
  });

  test("when they are repeats, true or false", () => {
    expect(Doc.load(changes(() => ({ seq: 1, start: 1 }))).version()).toEqual({ m: 1 });
    const doc = Doc.load(changes(() => ({})));
    const forged = changes((n) => (n === COUNT ? { value: "other" } : {}));
    expect(() => doc.apply(forged)).toThrow(`numbered ${COUNT} by`);
  });

  test("when it is their actor, and they come in reverse", () => {
    const batch = changes((n) => ({ actor: long, seq: COUNT + 1 - n, start: COUNT + 1 - n }));
    expect(Object.values(Doc.load(batch).version())).toEqual([COUNT]);
  });
});
