/** What the disk must do to match the workspace. It changes nothing. */
import type { Id } from "../../../src/workspace/item.js";
import { keyOf, pathOf, type Tracked } from "../baseline.js";
import { childPath } from "../disk/disk.js";
import type { Layout, Surroundings, Wanted } from "../layout.js";

export interface Match {
  readonly wanted: Wanted;
  readonly tracked: Tracked;
}

export interface StepPlan {
  /** What is no longer wanted, but is just what another item needs in that place. */
  readonly reuses: Match[];
  /** What is now ignored. It stays on the disk. */
  readonly releases: Tracked[];
  /** A folder comes after what it holds. */
  readonly removals: Tracked[];
  /** Moves, and folders to be made. A folder comes before what it is to hold. */
  readonly placements: { readonly wanted: Wanted; readonly tracked: Tracked | undefined }[];
  /** Files to be made or replaced. */
  readonly writes: { readonly wanted: Wanted; readonly tracked: Tracked | undefined }[];
  /** The files whose bytes are right. */
  readonly current: Match[];
  /** Those of them whose executable bit is not. */
  readonly modes: Match[];
}

/** Compares the `changed` items with the baseline, or with `isEverything` all items. */
export function planSteps(
  layout: Layout,
  { baseline, ignore, rules }: Surroundings,
  changed: Iterable<Id>,
  isEverything = false,
): StepPlan {
  const { tree } = layout;
  const plan: StepPlan = {
    ...{ reuses: [], releases: [], removals: [] },
    ...{ placements: [], writes: [], current: [], modes: [] },
  };
  /** By key. */
  const reused = new Map<string, Tracked>();
  const trackedFor = (key: string): Tracked | undefined => baseline.get(key) ?? reused.get(key);
  const wantedFor = (tracked: Tracked): Wanted | undefined =>
    layout.find(tracked.id, keyOf(tracked));
  const compared = new Set<string>();
  const unwanted = new Set<Tracked>();
  const folders = new Map<Id, { isDeep: boolean }>();
  const queue: Id[] = [];

  function review(folder: Id, isDeep = false): void {
    const before = folders.get(folder);
    if (before && (before.isDeep || !isDeep)) return;
    folders.set(folder, { isDeep });
    queue.push(folder);
  }

  /** An item's name can decide its siblings' names, both where it was and where it is. */
  function reviewAround(id: Id): void {
    for (const folder of [tree.parentOf(id), baseline.get(id)?.parent?.id])
      if (folder) review(folder);
  }

  function compare(wanted: Wanted, isDeep = false): void {
    const { key, id, name, hash } = wanted;
    const isFolder = hash === "";
    if (isFolder && isDeep) review(id, true);
    if (compared.has(key)) return;
    compared.add(key);

    const parent = trackedFor(wanted.parent);
    const tracked = trackedFor(key) ?? reuse(wanted, parent?.children?.get(name));
    const hasMoved = tracked && (tracked.parent !== parent || tracked.name !== name);
    if (hasMoved ?? isFolder) plan.placements.push({ wanted, tracked });
    if (!isFolder) {
      if (tracked?.hash !== hash) return void plan.writes.push({ wanted, tracked });
      plan.current.push({ wanted, tracked });
      const hasMode = rules.hasExecutableBit && !wanted.bytes;
      if (hasMode && tracked.executable !== tree.item(id).executable)
        plan.modes.push({ wanted, tracked });
    } else if (tracked?.id !== id || (hasMoved && ignore.dependOnPaths)) review(id, true);
  }

  function reuse(wanted: Wanted, occupant: Tracked | undefined): Tracked | undefined {
    if (occupant?.hash !== wanted.hash || wantedFor(occupant)) return undefined;
    reused.set(wanted.key, occupant);
    plan.reuses.push({ wanted, tracked: occupant });
    return occupant;
  }

  /** Something on the disk is not wanted where it is. It goes to where it is wanted, or else away. */
  function relocate(tracked: Tracked): void {
    const wanted = wantedFor(tracked);
    if (wanted) return review(wanted.parent);
    if (unwanted.has(tracked)) return;
    const home = tracked.parent && layout.find(tracked.parent.id)?.path;
    const path = home === undefined ? pathOf(tracked) : childPath(home, tracked.name);
    if (ignore.ignores(path, !!tracked.children)) return void plan.releases.push(tracked);
    for (const child of tracked.children?.values() ?? []) relocate(child);
    unwanted.add(tracked);
  }

  if (isEverything) review(baseline.root.id, true);
  const inPlace: Id[] = [];
  for (const id of changed) {
    if (tree.kindOf(id) === "folder") review(id);
    if (layout.isInPlace(id)) inPlace.push(id);
    else reviewAround(id);
  }
  for (const folder of queue) layout.distrust(folder);
  for (const id of inPlace) {
    const wanted = layout.find(id);
    if (wanted) compare(wanted);
    else reviewAround(id);
  }

  for (const folder of queue) {
    const isWanted = folder === baseline.root.id || layout.find(folder) !== undefined;
    // What is wanted in a folder that the disk lacks needs that folder first.
    const above = isWanted && !trackedFor(folder) && tree.parentOf(folder);
    if (above && !compared.has(folder)) {
      review(above);
      queue.push(folder);
      continue;
    }
    const inside = layout.inside(folder);
    for (const wanted of inside.values()) compare(wanted, folders.get(folder)?.isDeep);
    const tracked = trackedFor(folder);
    if (tracked && !isWanted) relocate(tracked);
    for (const child of tracked?.children?.values() ?? []) {
      if (!inside.has(keyOf(child))) relocate(child);
    }
  }

  const kept = new Set(reused.values());
  for (const tracked of unwanted) if (!kept.has(tracked)) plan.removals.push(tracked);
  plan.placements.sort((a, b) => a.wanted.path.length - b.wanted.path.length);
  return plan;
}
