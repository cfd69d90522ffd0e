import { expect, test } from "vitest";
import { Random } from "../../../src/crdt/testing/random.js";
import { ROOT } from "../../../src/workspace/workspace.js";
import { Baseline, FOLDER_FIELDS, keyOf, pathOf } from "../baseline.js";
import { IgnoreRules } from "../disk/ignore-rules.js";
import { Layout } from "../layout.js";
import { PAGE_EDITS, RandomUser } from "../testing/random-user.js";
import { LINUX } from "../testing/simulated-disk.js";
import { SimulatedRelay } from "../testing/simulated-mirror.js";
import { itemsAround } from "./changed-items.js";
import { planSteps } from "./plan-steps.js";

/** Takes the steps in a baseline, with no disk. */
function follow(baseline, { reuses, removals, placements, writes }) {
  for (const { tracked, wanted } of reuses) baseline.update(tracked, { id: wanted.id });
  for (const { tracked, wanted } of [...placements, ...writes]) {
    const { id, hash, name } = wanted;
    const parent = baseline.get(wanted.parent);
    if (!tracked) baseline.add(parent, name, { ...FOLDER_FIELDS, id, hash, identity: "" });
    else baseline.move(tracked, parent, name);
  }
  for (const { tracked, wanted } of writes)
    if (tracked) baseline.update(tracked, { hash: wanted.hash });
  for (const tracked of removals) baseline.forget(tracked);
}

function wantedIn(layout, folder = ROOT) {
  return [...layout.inside(folder).values()].flatMap(({ id, key, path, hash }) => [
    `${path} ${key} ${hash}`,
    ...(hash ? [] : wantedIn(layout, id)),
  ]);
}

test("on random trees, a plan from the changed items alone reaches the workspace's layout", () => {
  const steps = { removals: 0, placements: 0, writes: 0 };
  for (let seed = 0; seed < 150; seed++) {
    const random = new Random(seed);
    const [relay, user] = [new SimulatedRelay(), new RandomUser(random)];
    const { tree } = relay;
    const rules = { ...LINUX, foldsCase: seed % 2 === 1 };
    const around = { baseline: new Baseline(), rules, ignore: new IgnoreRules() };
    const changed = [];
    tree.doc.subscribe(({ objects }) => changed.push(...objects));

    for (let round = 0; round < 8; round++) {
      const onlyMoves = round % 4 === 3;
      const edits = round === 0 ? ["create", "mkdir"] : onlyMoves ? ["move", "rename"] : PAGE_EDITS;
      for (let left = 1 + random.below(15); left > 0; left--)
        user.inPage(relay, random.pick(edits));
      const plan = planSteps(
        new Layout(tree, around),
        around,
        itemsAround(tree, changed.splice(0)),
      );
      if (onlyMoves) expect([plan.writes, plan.removals], `seed ${seed}`).toEqual([[], []]);
      for (const kind of Object.keys(steps)) steps[kind] += plan[kind].length;
      follow(around.baseline, plan);

      const reached = [...around.baseline.all()].filter(({ parent }) => parent);
      expect(
        reached.map((it) => `${pathOf(it)} ${keyOf(it)} ${it.hash}`).sort(),
        `seed ${seed}`,
      ).toEqual(wantedIn(new Layout(tree, { ...around, baseline: new Baseline() })).sort());
    }
  }
  expect(Math.min(...Object.values(steps))).toBeGreaterThan(200);
});
