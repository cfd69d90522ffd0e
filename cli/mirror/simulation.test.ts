import { expect, test } from "vitest";
import { sha256 } from "../../server/sha256.js";
import { Random } from "../../src/crdt/testing/random.js";
import { usedContents } from "../../src/workspace/files/erasures.js";
import { ROOT } from "../../src/workspace/workspace.js";
import { Baseline } from "./baseline.js";
import { IgnoreRules } from "./disk/ignore-rules.js";
import { Layout } from "./layout.js";
import { DISK_EDITS, PAGE_EDITS, RandomUser } from "./testing/random-user.js";
import { failure, LINUX, SimulatedDisk } from "./testing/simulated-disk.js";
import { settleAll, SimulatedMirror, SimulatedRelay } from "./testing/simulated-mirror.js";

/** `SEEDS=5000 npx vitest run cli/mirror/simulation` searches further, and `SEED=7` tells one story. */
const seeds = (usual) =>
  process.env.SEED
    ? [Number(process.env.SEED)]
    : [...Array(Number(process.env.SEEDS ?? usual)).keys()];

const MAC = { ...LINUX, foldsCase: true, foldsUnicode: true };
const FAT = { ...MAC, hasWindowsNames: true, hasExecutableBit: false, hasHardLinks: false };

/** What the workspace says that a disk with these rules should hold. */
function expectedOn({ rules }, { tree, blobs }) {
  const layout = new Layout(tree, { baseline: new Baseline(), rules, ignore: new IgnoreRules() });
  const all = new Map();
  const folders = [ROOT];
  for (const folder of folders) {
    for (const { id, path, hash } of layout.inside(folder).values()) {
      all.set(path, hash ? new TextDecoder().decode(blobs.get(hash)) : null);
      if (!hash) folders.push(id);
    }
  }
  return all;
}

/** Three mirrors and the page take steps in a random order, and then all settle. */
async function simulate(
  seed,
  { disks, diskEdits = DISK_EDITS, pageEdits = PAGE_EDITS, hasFaults = false },
  check,
) {
  const random = new Random(seed);
  const [relay, user] = [new SimulatedRelay(), new RandomUser(random)];
  const mirrors = disks().map((disk, at) => new SimulatedMirror("ABC"[at], relay, disk));
  const tally = {};
  const count = (what) => (tally[what] = (tally[what] ?? 0) + 1);
  const record = (mirror, outcome) => {
    for (const { direction, verb, path, from } of outcome?.actions ?? []) {
      count(path.includes("(version") ? "conflict" : verb);
      user.diary.push(`  ${mirror?.name} ${direction} ${verb} ${from ?? ""} ${path}`);
    }
  };
  try {
    for (let at = 0; at < 12; at++) user.onDisk(mirrors[0].disk, at % 3 ? "create" : "mkdir", "A");
    await settleAll(mirrors);
    const before = { ids: new Set(relay.tree.subtree(ROOT)), transfers: relay.transfers };

    for (const mirror of hasFaults ? mirrors : []) {
      mirror.onStep = (step) => {
        if (random.chance(0.003)) {
          count("crash");
          user.diary.push(`  ${mirror.name} dies before ${step}`);
          mirror.kill();
        } else if (random.chance(0.005)) {
          count("error");
          user.diary.push(`  ${mirror.name} fails to ${step}`);
          throw failure(random.pick(["EIO", "ENOSPC", "EACCES"]));
        } else if (random.chance(0.01)) {
          count("mid-step edit");
          // No system call renames only onto what was just checked. Only a write in place is caught there.
          user.onDisk(
            mirror.disk,
            step === "rename" ? "write" : random.pick(diskEdits),
            `${mirror.name} before ${step}:`,
          );
        }
      };
    }
    for (let step = 0; step < 150; step++) {
      const [mirror, dice] = [random.pick(mirrors), random.below(100)];
      mirror.disk.clock.time += random.below(1000);
      if (dice < 22) user.onDisk(mirror.disk, random.pick(diskEdits), mirror.name);
      else if (dice < 27) user.inPage(relay, random.pick(pageEdits));
      else if (dice < 60) record(mirror, await mirror.round(random.chance(0.8)));
      else if (dice < 78) mirror.exchange();
      else if (dice < 95) await mirror.transfer(1 + random.below(3));
      else if (dice < 98) mirror.isOnline = !mirror.isOnline;
      else mirror.restart();
    }

    for (const mirror of mirrors)
      Object.assign(mirror, { isOnline: true, onStep: () => undefined });
    user.diary.push("All settle.");
    const outcome = await settleAll(mirrors);
    record(undefined, outcome);
    expect(outcome.unsettled).toEqual([]);
    for (const { disk } of mirrors) expect(disk.contents()).toEqual(expectedOn(disk, relay));
    check({ relay, user, mirrors, before });

    for (const mirror of mirrors) mirror.restart();
    expect((await settleAll(mirrors)).actions).toEqual([]);
    return tally;
  } catch (error) {
    error.message = `Seed ${seed}: ${error.message}${process.env.SEED ? `\n${user.diary.join("\n")}` : ""}`;
    throw error;
  } finally {
    for (const mirror of mirrors) mirror.close();
  }
}

async function simulateMany(count, setting, check) {
  const totals = {};
  for (const seed of seeds(count)) {
    for (const [what, times] of Object.entries(await simulate(seed, setting, check))) {
      totals[what] = (totals[what] ?? 0) + times;
    }
  }
  return Object.keys(totals);
}

const alike = () => [new SimulatedDisk(), new SimulatedDisk(), new SimulatedDisk()];

function allOnDisk({ user, mirrors }) {
  const texts = new Set(mirrors[0].disk.contents().values());
  expect([...user.kept].filter((text) => !texts.has(text))).toEqual([]);
}

function noneLost({ user, relay }) {
  const used = usedContents(relay.tree.doc);
  const isThere = (hash) => used.has(hash) && relay.blobs.has(hash);
  expect([...user.kept].filter((text) => !isThere(sha256(Buffer.from(text))))).toEqual([]);
}

test("racing moves keep every item, make no new one, and transfer nothing", async () => {
  const setting = { disks: alike, diskEdits: ["move", "swap"], pageEdits: ["move", "rename"] };
  const seen = await simulateMany(25, setting, ({ relay, before }) => {
    expect(new Set(relay.tree.subtree(ROOT))).toEqual(before.ids);
    expect(relay.transfers).toBe(before.transfers);
  });
  expect(seen).toContain("move");
});

test("after any races, all that nobody knowingly gave up is on every disk", async () => {
  const seen = await simulateMany(60, { disks: alike }, allOnDisk);
  expect(seen).toEqual(expect.arrayContaining(["conflict", "restore", "combine", "delete"]));
});

test("the same on disks that are blind to case, or have no identities or links", async () => {
  const disks = () => [new SimulatedDisk(), new SimulatedDisk(MAC), new SimulatedDisk(FAT, false)];
  expect(await simulateMany(30, { disks }, allOnDisk)).toContain("conflict");
});

test("nothing is lost to crashes, errors and edits in the middle of a step", async () => {
  const seen = await simulateMany(80, { disks: alike, hasFaults: true }, noneLost);
  expect(seen).toEqual(expect.arrayContaining(["crash", "error", "mid-step edit", "conflict"]));
});
