/** Exact orders of events, and faults of a disk, which only a simulation can arrange. */
import { expect, onTestFinished, test } from "vitest";
import { ROOT } from "../../src/workspace/workspace.js";
import { failure, LINUX, SimulatedDisk } from "./testing/simulated-disk.js";
import { settleAll, SimulatedMirror, SimulatedRelay } from "./testing/simulated-mirror.js";

/** Two mirrors that both have `d/f`. */
async function pair(secondDisk = new SimulatedDisk()) {
  const relay = new SimulatedRelay();
  const both = [new SimulatedMirror("A", relay), new SimulatedMirror("B", relay, secondDisk)];
  onTestFinished(() => both.forEach((mirror) => mirror.close()));
  both[0].disk.makeFolder("d");
  both[0].disk.write("d/f", "old");
  await settleAll(both);
  return both;
}

const filesOn = ({ disk }) =>
  Object.fromEntries([...disk.contents()].filter(([, text]) => text !== null));

/** `b` learns of all that `a` has done, and asks for the bytes. */
async function startDownloads(a, b) {
  await settleAll([a]);
  b.exchange();
  await b.round();
  await new Promise(setImmediate);
  expect(b.waiting).not.toEqual([]);
}

test("a folder that is renamed while its files arrive has only its last name", async () => {
  const [a, b] = await pair();
  a.disk.write("d/new", "new");
  await startDownloads(a, b);
  a.disk.rename("d", "e");
  await settleAll([a]);
  await settleAll([a, b]);
  expect([...b.disk.contents().keys()].sort()).toEqual(["e", "e/f", "e/new"]);
});

test("a file that is edited while its new version downloads keeps both", async () => {
  const [a, b] = await pair();
  a.disk.write("d/f", "theirs");
  await startDownloads(a, b);
  b.disk.write("d/f", "mine");
  await settleAll([a, b]);
  expect(Object.values(filesOn(b)).sort()).toEqual(["mine", "theirs"]);
  expect(filesOn(a)).toEqual(filesOn(b));
});

test.each([
  ["the disk is full", "create", "ENOSPC"],
  ["another program has the file locked", "rename", "EBUSY"],
])("while %s, the old bytes stay and that is reported", async (_, failingStep, code) => {
  const [a, b] = await pair();
  a.disk.write("d/f", "new");
  b.onStep = (step) => {
    if (step === failingStep) throw failure(code);
  };
  await startDownloads(a, b);
  await b.transfer();
  expect((await b.round(false)).unsettled).toEqual([{ kind: "failed", path: "d/f", reason: code }]);
  expect(filesOn(b)).toEqual({ "d/f": "old" });

  b.onStep = () => undefined;
  await settleAll([a, b]);
  expect([filesOn(a), filesOn(b)]).toEqual([{ "d/f": "new" }, { "d/f": "new" }]);
});

test("a power cut at any step of a download leaves whole bytes, and sends nothing", async () => {
  for (let cutAt = 0, wasCut = true; wasCut; cutAt++) {
    const [a, b] = await pair();
    a.disk.write("d/f", "new");
    await startDownloads(a, b);
    let steps = 0;
    b.onStep = () => void (steps++ === cutAt && b.kill());
    await b.transfer();
    await b.round(false);
    expect(["old", "new"]).toContain(filesOn(b)["d/f"]);
    wasCut = steps > cutAt;

    b.onStep = () => undefined;
    const { actions } = await settleAll([a, b]);
    expect(actions.filter(({ direction }) => direction === "up")).toEqual([]);
    expect(filesOn(b)).toEqual({ "d/f": "new" });
  }
});

test("a disk that is blind to case and Unicode form holds all namesakes, and renames by case", async () => {
  const [a, b] = await pair(new SimulatedDisk({ ...LINUX, foldsCase: true, foldsUnicode: true }));
  const names = ["Test", "test", "é", "é".normalize("NFD")];
  for (const [at, name] of names.entries()) a.disk.write(name, `${at}`);
  await settleAll([a, b]);
  b.disk.rename("d/f", "d/F");
  await settleAll([a, b]);
  expect(Object.keys(filesOn(a)).sort()).toEqual(["d/F", ...names].sort());
  expect(Object.values(filesOn(b)).sort()).toEqual(["0", "1", "2", "3", "old"]);
});

test.each([
  ["A", "B"],
  ["B", "A"],
])(
  "what arrives late in %s's twin of %s's folder ends in the one that is kept",
  async (...names) => {
    const relay = new SimulatedRelay();
    const all = [...names, "C"].map((name) => new SimulatedMirror(name, relay));
    const [first, second, late] = all;
    onTestFinished(() => all.forEach((mirror) => mirror.close()));
    second.isOnline = false;
    for (const { disk, name } of [first, second]) {
      disk.makeFolder("new");
      disk.write(`new/${name}`, name);
    }
    await settleAll(all);
    const [seenByLate] = relay.tree.childrenOf(ROOT);

    [second.isOnline, late.isOnline] = [true, false];
    late.disk.makeFolder("new/late");
    await settleAll(all);
    late.isOnline = true;
    await settleAll(all);
    for (const { disk } of all) {
      expect([...disk.contents().keys()].sort()).toEqual(["new", "new/A", "new/B", "new/late"]);
    }
    const [kept, ...others] = relay.tree.childrenOf(ROOT);
    expect([kept === seenByLate, others]).toEqual([first.name === "A", []]);
  },
);
