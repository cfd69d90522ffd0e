import type { Version } from "../../../src/crdt/index.js";
import type { Id } from "../../../src/workspace/item.js";
import type { Workspace } from "../../../src/workspace/workspace.js";
import { type Baseline, pathOf, type Tracked } from "../baseline.js";
import type { Disk } from "../disk/disk.js";
import type { Action, Outcome } from "../outcome.js";
import type { Hints } from "../outgoing/hints.js";
import type { Uploads } from "../outgoing/uploads.js";
import { DiskWriter, type Supplies } from "./disk-writer.js";
import type { Downloads } from "./downloads.js";
import type { StepPlan } from "./plan-steps.js";
import type { TextMerges } from "./text-merges.js";

/** From the workspace to the disk. */
export class Receiver {
  private readonly supplies: Supplies;

  constructor(
    private readonly disk: Disk,
    private readonly baseline: Baseline,
    private readonly tree: Workspace,
    private readonly downloads: Downloads,
    uploads: Uploads,
    merges: TextMerges,
  ) {
    this.supplies = {
      fetch: (wanted) =>
        merges.whyNotWrite(wanted.id) ?? downloads.fetch(wanted, baseline.get(wanted.id)),
      isFetching: (wanted) => downloads.has(wanted),
      release: (wanted) => downloads.release(wanted),
      whyNotSent: (tracked, { size }) =>
        uploads.whyNotSent({ path: pathOf(tracked), size, hash: tracked.hash }),
    };
  }

  /** The part of a plan that is only in the baseline. `since` is the version before its changes came. */
  prepare({ reuses, releases, removals, writes, current }: StepPlan, since: Version): void {
    const { baseline } = this;
    for (const tracked of releases) baseline.forget(tracked);
    for (const { tracked, wanted } of reuses) {
      const { id, isExtraVersion } = wanted;
      baseline.update(tracked, { id, isExtraVersion, behindSince: undefined });
    }
    const behind = new Set<Tracked | undefined>(
      writes.map(({ wanted }) => baseline.get(wanted.id)),
    );
    for (const tracked of removals) if (!tracked.children) behind.add(tracked);
    for (const tracked of behind) {
      if (tracked) baseline.update(tracked, { behindSince: tracked.behindSince ?? since });
    }
    for (const { tracked } of current) {
      if (!behind.has(tracked)) baseline.update(tracked, { behindSince: undefined });
    }
  }

  /** Returns the items that the disk does not match yet. */
  write(plan: StepPlan, again: Hints, outcome: Outcome): Set<Id> {
    const { disk, baseline, tree, supplies } = this;
    const writer = new DiskWriter(disk, baseline, tree, supplies, again, outcome);
    writer.write(plan);
    this.downloads.keepOnly(plan.writes.map(({ wanted }) => wanted));
    // A file whose own bytes were right has been behind only for want of its extra versions.
    for (const { tracked } of plan.current) {
      if (!writer.unfinished.has(tracked.id)) baseline.update(tracked, { behindSince: undefined });
    }
    return writer.unfinished;
  }
}

/** What `write` would report, if every step could be taken. */
export function describeSteps(plan: StepPlan, baseline: Baseline): Action[] {
  const { removals, placements, writes, modes } = plan;
  const direction = "down";
  // Whether two versions merge is known only from their bytes.
  const raced = new Set(
    writes.flatMap(({ wanted }) => (wanted.isExtraVersion ? (baseline.get(wanted.id) ?? []) : [])),
  );
  const isRaced = (id: Id): boolean => raced.has(baseline.get(id) ?? baseline.root);
  return [
    ...removals.map((tracked): Action => {
      return { direction, verb: "delete", path: pathOf(tracked), isFolder: !!tracked.children };
    }),
    ...placements.map(({ wanted: { path, hash }, tracked }): Action => {
      const from = tracked && pathOf(tracked);
      return { direction, verb: tracked ? "move" : "add", path, from, isFolder: hash === "" };
    }),
    ...[...writes, ...modes].flatMap(({ wanted: { id, path }, tracked }): Action[] =>
      isRaced(id) ? [] : [{ direction, verb: tracked ? "update" : "add", path }],
    ),
    ...[...raced].map((file): Action => ({ direction: "up", verb: "merge", path: pathOf(file) })),
  ];
}
