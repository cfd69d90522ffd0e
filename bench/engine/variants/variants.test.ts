import { describe, expect, test } from "vitest";
import { Doc, ROOT } from "../../../src/crdt/index.js";
import { readCases, runCase } from "../../../src/crdt/testing/cases.js";
import { checkAgainstOracle } from "../../../src/crdt/testing/check.js";
import { randomEdit } from "../../../src/crdt/testing/random-edits.js";
import { Random } from "../../../src/crdt/testing/random.js";
import { Coverage, Simulation } from "../../../src/crdt/testing/simulation.js";
import { VARIANTS } from "./variants.js";

describe.each(["replay", "restore", "batch"])("the variant %s", (name) => {
  const { validity } = VARIANTS[name];

  test("passes every conformance case", () => {
    for (const each of [...readCases("named"), ...readCases("random")]) {
      expect(() => runCase(each, validity), each.name).not.toThrow();
    }
  });

  test("equals the oracle on an unreliable network", () => {
    const coverage = new Coverage();
    for (let seed = 1; seed <= 15; seed++) new Simulation(seed, coverage, validity).run();
    for (const event of ["rejectedMoves", "lostMoves", "lateDeletes", "rollbacks"]) {
      expect(coverage[event], event).toBeGreaterThan(0);
    }
  });
});

describe("with moves switched off", () => {
  const { validity } = VARIANTS.off;

  test("edits of every other kind merge, and roll back, as the oracle says", () => {
    const random = new Random(1);
    const docs = ["a", "b", "c"].map((actor) => new Doc({ actor, validity }));
    for (let step = 0; step < 400; step++) {
      const doc = random.pick(docs);
      const edit = (tx) => {
        const kinds = ["put", "insert", "delete", "remove"].map((it) => [it, tx[it].bind(tx)]);
        randomEdit(doc, { ...Object.fromEntries(kinds), move: () => {} }, random);
      };
      const roll = random.next();
      if (roll < 0.1) expect(() => doc.change((tx) => [edit(tx), tx.put()])).toThrow(/not the ID/);
      else if (roll < 0.8) doc.change(edit);
      else doc.apply(random.pick(docs).changesSince(doc.version()));
      if (step % 10 === 0) checkAgainstOracle(doc);
    }
    expect(docs[0].trash().length).toBeGreaterThan(0);
  });

  test("a move is refused", () => {
    const author = new Doc();
    author.change((tx) => tx.move(tx.put(ROOT, "a", 1), ROOT, "b"));
    expect(() => Doc.load(author.save(), { validity })).toThrow(/switched off/);
  });
});
