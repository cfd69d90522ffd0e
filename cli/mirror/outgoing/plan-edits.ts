/** What the changes on the disk mean for the workspace. It changes neither side. */
import { overwrittenVersions } from "../../../src/workspace/files/versions.js";
import type { Id } from "../../../src/workspace/item.js";
import { nameInTransit, type Tracked } from "../baseline.js";
import { isExecutable } from "../disk/disk.js";
import type { Layout, Surroundings, Wanted } from "../layout.js";
import type { Obstacle } from "../outcome.js";
import { hasMoved } from "./identify.js";
import type { Changed, Findings, Found } from "./scan.js";

/** What to do about one changed file or folder. With nothing set, only the baseline follows it. */
export interface Edit {
  readonly found: Changed;
  /** It is a new item. */
  adds?: boolean;
  /** It is this item, which the workspace has in the same place. */
  adopts?: Wanted;
  moves?: boolean;
  renamesTo?: string;
  /** Its bytes are a new version, or the new text of a list or a JSON item. */
  saves?: boolean;
  setsExecutable?: boolean;
  /** Why its bytes stay out of the workspace for now. */
  obstacle?: Obstacle;
}

export interface EditPlan {
  /** Parents come first. */
  readonly edits: Edit[];
  readonly deletes: Tracked[];
}

export interface Permissions {
  readonly canEdit: boolean;
  /** Undefined once the relay has a file's bytes. No item names bytes before that. */
  whyNotSent(found: Changed, hash: string): Obstacle | undefined;
  /** Set if this text of a list or a JSON item has been found not to parse. */
  whyNotParsed(tracked: Tracked, hash: string): Obstacle | undefined;
}

const VIEW_ONLY: Obstacle = {
  kind: "refused",
  reason: "the link is view-only, so it is kept as it is here, and neither sent nor updated.",
};

/** `layout` is of the document as the mirror last saw it. */
export function planEdits(
  findings: Findings,
  layout: Layout,
  around: Surroundings,
  permissions: Permissions,
): EditPlan {
  const { tree } = layout;
  if (!permissions.canEdit) unmatchMoves(findings);
  const adopted = new Map<Found, Id>();
  const idOf = (found: Found): Id | undefined => found.tracked?.id ?? adopted.get(found);
  const wantedAt = ({ parent, name }: Changed): Wanted | undefined => {
    const folder = idOf(parent);
    return folder && layout.at(folder, name);
  };
  let earlier: ReturnType<typeof overwrittenVersions> | undefined;
  const wasOnce = (id: Id, hash: string): boolean =>
    (earlier ??= overwrittenVersions(tree.doc)).get(id)?.some((it) => it.content.hash === hash) ??
    false;

  function planNew(found: Changed): Edit {
    const { stat, hash } = found;
    const wanted = wantedAt(found);
    if (wanted && !around.baseline.get(wanted.key)) {
      const isIt =
        stat.type === "folder"
          ? wanted.hash === ""
          : hash && (hash === wanted.hash || (!wanted.isExtraVersion && wasOnce(wanted.id, hash)));
      if (isIt) adopted.set(found, wanted.id);
      if (isIt) return { found, adopts: wanted };
    }
    if (!permissions.canEdit) return { found, obstacle: VIEW_ONLY };
    if (stat.type === "folder") return { found, adds: true };
    const obstacle = hash === undefined ? undefined : permissions.whyNotSent(found, hash);
    return { found, adds: hash !== undefined && !obstacle, obstacle };
  }

  function planMove(found: Changed, tracked: Tracked): Partial<Edit> {
    const { id } = tracked;
    // The mirror made this move itself, and was stopped before it had noted that.
    const isOwn = found.name === nameInTransit(tracked) || wantedAt(found)?.key === id;
    // Moving a deleted folder would bring back all that it held.
    if (isOwn || (tracked.children && tree.doc.isInTrash(id))) return {};
    const { kind, name } = tree.item(id);
    const newName = found.name.replace(EXTENSIONS.get(kind) ?? "", "");
    return {
      moves: found.parent.tracked !== tracked.parent && idOf(found.parent) !== tree.parentOf(id),
      renamesTo: found.name !== tracked.name && newName !== name ? newName : undefined,
    };
  }

  function planContents(found: Changed, tracked: Tracked): Partial<Edit> {
    const { hash, stat } = found;
    if (hash === undefined || tracked.isExtraVersion) return {};
    const { kind, executable } = tree.item(tracked.id);
    const setsExecutable =
      permissions.canEdit &&
      around.rules.hasExecutableBit &&
      kind === "file" &&
      ![tracked.executable, executable].includes(isExecutable(stat));
    if (hash === tracked.hash || hash === layout.find(tracked.id)?.hash) return { setsExecutable };
    if (!permissions.canEdit) return { obstacle: VIEW_ONLY };
    const obstacle =
      kind === "file"
        ? permissions.whyNotSent(found, hash)
        : permissions.whyNotParsed(tracked, hash);
    return obstacle ? { obstacle } : { saves: true, setsExecutable };
  }

  const edits = findings.changed.map((found): Edit => {
    const { tracked } = found;
    if (!tracked) return planNew(found);
    const move = hasMoved(found, tracked) && planMove(found, tracked);
    return { found, ...move, ...planContents(found, tracked) };
  });
  const movedAway = new Set(edits.map(({ found }) => found.tracked));
  const deletes = permissions.canEdit
    ? planDeletes(findings.missing, movedAway, layout, around)
    : [];
  return { edits, deletes };
}

/** With a view link, what was moved is kept where it is now, and fetched again to where it was. */
function unmatchMoves({ changed, missing }: Findings): void {
  for (const found of changed) {
    if (!found.tracked || !hasMoved(found, found.tracked)) continue;
    missing.add(found.tracked);
    found.tracked = undefined;
  }
}

const EXTENSIONS = new Map([
  ["list", /(?<=.)\.md$/i],
  ["json", /(?<=.)\.json$/i],
]);

/**
 * Only what was on the disk is deleted. What someone has added, edited or moved and the disk has not
 * shown yet stays, with the folders around it, and is written again.
 */
function planDeletes(
  missing: ReadonlySet<Tracked>,
  movedAway: ReadonlySet<Tracked | undefined>,
  layout: Layout,
  { baseline }: Surroundings,
): Tracked[] {
  const { tree } = layout;
  const verdicts = new Map<Tracked, boolean>();
  const mayGo = (tracked: Tracked): boolean => {
    const verdict =
      verdicts.get(tracked) ??
      (missing.has(tracked) &&
        !tracked.behindSince &&
        tree.parentOf(tracked.id) === tracked.parent?.id &&
        (!tracked.children || tree.childrenOf(tracked.id).every(mayGoAlong)));
    verdicts.set(tracked, verdict);
    return verdict;
  };
  const mayGoAlong = (id: Id): boolean => {
    const tracked = baseline.get(id);
    if (!tracked) return !layout.find(id);
    const hasLeft = movedAway.has(tracked) && tree.parentOf(id) === tracked.parent?.id;
    return hasLeft || mayGo(tracked);
  };
  return [...missing].filter((tracked) => {
    if (tree.doc.isInTrash(tracked.id)) return false;
    if (tracked.isExtraVersion) return !mayGo(baseline.get(tracked.id) ?? baseline.root);
    return mayGo(tracked) && !(tracked.parent && mayGo(tracked.parent));
  });
}
