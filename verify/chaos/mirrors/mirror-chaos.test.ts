import { expect, test } from "vitest";
import { temporaryFolder } from "../../../server/testing/test-relay.js";
import { Random } from "../../../src/crdt/testing/random.js";
import { LineLedger } from "./line-ledger.js";
import { runMirrorChaos } from "./mirror-chaos.js";
import { differences } from "./trees.js";

const cli = new URL("../../../dist/server/cli.js", import.meta.url);

test(
  "a short run with three mirrors and a client loses nothing",
  { timeout: 300_000 },
  async () => {
    const plan = { cli, backEnd: "sqlite", folder: temporaryFolder(), seed: 1, kills: 4 };
    const { problems, diary, faults, edits, merges, reported, lines } = await runMirrorChaos(plan);
    expect(problems, diary.join("\n")).toEqual([]);
    expect(faults).toEqual({ mirrorKills: 4, relayKills: 1, cuts: 2 });
    expect(edits).not.toEqual({});
    expect(merges).toBeGreaterThan(0);
    expect(reported.conflicts).toBeGreaterThan(0);
    expect(lines.onDisk + lines.inHistory.length).toBeGreaterThan(0);
  },
);

/** A writes lines 1 to 9. Then B replaces the first with line 10, and C the last with line 11. */
function race() {
  const ledger = new LineLedger();
  const base = ledger.newText("A", new Random(1));
  const [ofB, ofC] = [ledger.withNewLine("B", base, 0), ledger.withNewLine("C", base, 8)];
  ledger.record("", base);
  ledger.record(base, ofB);
  ledger.record(base, ofC);
  return { ledger, base, ofB, ofC, merged: ofB.replace("A 9\n", "C 11\n") };
}

test("a line may survive in a merge, or among the versions", () => {
  const { ledger, base, ofB, ofC, merged } = race();
  expect(ledger.audit([merged], [])).toEqual({ onDisk: 9, inHistory: [], problems: [] });
  expect(ledger.audit([ofB], [ofC])).toEqual({ onDisk: 8, inHistory: ["C 11"], problems: [] });
  expect(ledger.countMerged([base, ofB, ofC, merged])).toBe(1);
});

test("an edit that is lost, or a file that is cut short, is caught", () => {
  const { ledger, base, ofB, merged } = race();
  expect(ledger.audit([ofB], [base]).problems).toEqual(['The line "C 11" is lost.']);
  expect(ledger.audit([merged.slice(0, -2)], [merged]).problems).toEqual([
    'Nobody wrote the line "C 1".',
  ]);
});

test("a disk that differs from another, or from the client, is caught", () => {
  const [tree, disk] = [
    ["/a 1", "/a 2", "/a 2"],
    ["/a 1", "/a (version 2) 2", "/a (2) 2"],
  ];
  expect(differences(tree, { A: disk, B: disk })).toEqual([]);
  expect(differences(tree, { A: disk.slice(0, 2), B: disk.slice(0, 2) })).toEqual([
    'The client has "/a 2", and A does not.',
  ]);
  expect(differences(tree, { A: disk, B: disk.with(2, "/a (3) 2") })).toEqual([
    'A has "/a (2) 2", and B does not.',
    'B has "/a (3) 2", and A does not.',
  ]);
});
