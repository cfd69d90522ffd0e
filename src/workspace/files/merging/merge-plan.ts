/** Which versions of a file are to be merged against which, as its history has it. */
import { ChangeLog, type Doc, type Id, parseId, type Placement } from "../../../crdt/index.js";
import type { FileContent } from "../../item.js";
import { isVersionErased } from "../erasures.js";
import { CONTENT_KEY, currentVersions, type FileVersion, versionAt } from "../versions.js";

/** A version as it is, or the merge of two plans against a third. */
export type MergePlan =
  FileContent | { readonly base: MergePlan; readonly sides: readonly [MergePlan, MergePlan] };

/** Criss-cross histories can need exponentially many. */
const MAX_MERGES = 64;

/**
 * The same bytes saved over the same versions are one revision, whoever saved them. So two replicas
 * that each wrote a merge have written one, and whatever is built on either is built on both.
 */
interface Revision {
  readonly number: number;
  readonly content: FileContent;
  readonly parents: readonly Revision[];
  /** The same on every replica. */
  placement: Id;
  isErased: boolean;
}

/**
 * How to make one version of a file's current ones. It does not depend on the order in which changes
 * arrived. Undefined if they have no common version, or it was deleted for good.
 */
export function planMerge(doc: Doc, file: Id, log = new ChangeLog(doc)): MergePlan | undefined {
  const placements = currentVersions(doc, file).map(({ id }) => doc.placementOf(id) ?? id);
  let mergesLeft = MAX_MERGES;

  // As in git, several latest common versions are first merged with each other to make the base.
  const planFor = (revisions: readonly Revision[]): MergePlan | undefined => {
    const heads = latest(revisions).sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1));
    if (heads.length === 0 || heads.some(({ isErased }) => isErased)) return undefined;
    let plan: MergePlan = heads[0].content;
    for (const [at, head] of heads.entries()) {
      if (isVersion(plan, head.content)) continue;
      if (mergesLeft-- <= 0) return undefined;
      const merged = ancestry(heads.slice(0, at));
      const base = planFor([...ancestry([head])].filter((revision) => merged.has(revision)));
      if (!base) return undefined;
      if ("hash" in plan && isVersion(base, plan)) plan = head.content;
      else if (!isVersion(base, head.content)) plan = { base, sides: [plan, head.content] };
    }
    return plan;
  };
  return planFor(readRevisions(doc, log, file, placements));
}

/** The versions whose bytes a plan needs. */
export function inputsOf(plan: MergePlan): FileContent[] {
  return "hash" in plan ? [plan] : [plan.base, ...plan.sides].flatMap(inputsOf);
}

function isVersion(plan: MergePlan, { hash }: FileContent): boolean {
  return "hash" in plan && plan.hash === hash;
}

function sortKey({ content, placement }: Revision): string {
  return content.hash + placement;
}

/** The revisions, and all that they were made from. */
function ancestry(revisions: readonly Revision[]): Set<Revision> {
  const found = new Set(revisions);
  for (const { parents } of found) for (const parent of parents) found.add(parent);
  return found;
}

/** Those from which none of the others was made. */
function latest(revisions: readonly Revision[]): Revision[] {
  const earlier = ancestry(revisions.flatMap(({ parents }) => parents));
  return [...new Set(revisions)].filter((revision) => !earlier.has(revision));
}

/** The revisions that some placements made. It reads only this file's history. */
function readRevisions(doc: Doc, log: ChangeLog, file: Id, heads: readonly Id[]): Revision[] {
  const saves = new Map<Id, { version: FileVersion; replaced: Id[] }>();
  const toRead = new Set(heads);
  for (const id of toRead) {
    const op = log.operation(id);
    if (!("slot" in op) || op.object !== file || !("key" in op.slot) || op.slot.key !== CONTENT_KEY)
      continue;
    const version = versionAt(doc, doc.elementOf(id)).at(0);
    if (!version) continue;
    const replaced = replacedBy(log, op);
    saves.set(id, { version, replaced });
    for (const earlier of replaced) toRead.add(earlier);
  }

  const byPlacement = new Map<Id, Revision>();
  const byIdentity = new Map<string, Revision>();
  const revisionsOf = (ids: readonly Id[]): Revision[] => [
    ...new Set(ids.flatMap((id) => byPlacement.get(id) ?? [])),
  ];
  // An operation's counter is greater than those of all that it replaces.
  for (const [placement, { version, replaced }] of [...saves].sort(
    ([a], [b]) => parseId(a).counter - parseId(b).counter,
  )) {
    const { content } = version;
    const parents = revisionsOf(replaced).sort((a, b) => a.number - b.number);
    const identity = [content.hash, ...parents.map(({ number }) => number)].join();
    const revision = byIdentity.get(identity) ?? {
      number: byIdentity.size,
      content,
      parents,
      placement,
      isErased: true,
    };
    if (placement < revision.placement) revision.placement = placement;
    revision.isErased &&= !heads.includes(placement) && isVersionErased(doc, file, version);
    byIdentity.set(identity, revision);
    byPlacement.set(placement, revision);
  }
  return revisionsOf(heads);
}

/** An undo deletes the current version before it moves the earlier one back, in one change. */
function replacedBy(log: ChangeLog, op: Placement): Id[] {
  if (op.action !== "move") return op.predecessors;
  const deletes = log
    .editsOf(log.changeOf(op.id))
    .map((id) => log.operation(id))
    .filter(({ action }) => action === "delete");
  return [op.from, ...[op, ...deletes].flatMap(({ predecessors }) => predecessors)];
}
