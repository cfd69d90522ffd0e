/** Decides which of the files and folders that have appeared are ones that have gone missing. */
import type { Tracked } from "../baseline.js";
import type { Changed, Findings, Found } from "./scan.js";

/** Sets `tracked` on each that it recognizes, and takes that out of `missing`. The surest sign goes first. */
export function identify(findings: Findings): void {
  matchByIdentity(findings);
  matchByPlace(findings);
  matchByContents(findings);
  matchFoldersByChildren(findings);
  matchByPlace(findings);

  // An extra version that is edited or moved becomes a file of its own.
  for (const found of findings.changed) {
    const { tracked, hash } = found;
    if (!tracked?.isExtraVersion || hash === undefined || hash === tracked.hash) continue;
    findings.missing.add(tracked);
    found.tracked = undefined;
  }
}

export function hasMoved({ parent, name }: Found, tracked: Tracked): boolean {
  return parent?.tracked !== tracked.parent || name !== tracked.name;
}

/** Editors save by renaming, in two ways. Both make a new version of the file that keeps the name. */
function matchByIdentity(findings: Findings): void {
  const files = newFiles(findings);
  const byIdentity = new Map(missingFiles(findings).map((file) => [file.identity, file]));
  const present = new Set(files.map(({ stat }) => stat.identity));
  const overwritten = new Set(files.map(occupantOf));
  for (const found of files) {
    const mover = found.stat.identity === "" ? undefined : byIdentity.get(found.stat.identity);
    if (!mover) continue;
    const replaced = occupantOf(found);
    const isBackup = overwritten.has(mover) && isDerived(found.name, mover.name);
    const isTemporary =
      replaced !== undefined &&
      !present.has(replaced.identity) &&
      (isDerived(mover.name, replaced.name) || /\.te?mp$/i.test(mover.name));
    if (!isBackup && !isTemporary) claim(findings, found, mover);
  }
}

function matchByPlace(findings: Findings): void {
  for (const found of findings.changed) {
    const known = occupantOf(found);
    const isAlike = (found.stat.type === "folder") === (known?.children !== undefined);
    if (known && isAlike) claim(findings, found, known);
  }
}

/** For a copy and a delete, as in a `git checkout`. Among equal files, names decide. */
function matchByContents(findings: Findings): void {
  type Entry = Changed | Tracked;
  const keys = [
    ({ hash, parent, name }: Entry): string => `${hash}/${parent?.name}/${name}`,
    ({ hash, name }: Entry): string => `${hash}/${name}`,
    ({ hash }: Entry): string => `${hash}`,
  ];
  for (const keyOf of keys) {
    const candidates = new Map<string, Tracked[]>();
    for (const file of missingFiles(findings)) {
      if (!candidates.get(keyOf(file))?.push(file)) candidates.set(keyOf(file), [file]);
    }
    if (candidates.size === 0) return;
    for (const found of newFiles(findings)) {
      // Empty files have nothing in common but their names.
      if (found.stat.size === 0 && keyOf === keys.at(-1)) continue;
      const match = candidates.get(keyOf(found))?.pop();
      if (match) claim(findings, found, match);
    }
  }
}

/** A new folder is a missing one if it has most of what that held. */
function matchFoldersByChildren(findings: Findings): void {
  const votes = new Map<Found, Map<Tracked, number>>();
  // Backwards, so that a folder comes after all that it holds.
  for (const found of findings.changed.toReversed()) {
    for (const [folder, count] of votes.get(found) ?? []) {
      if (2 * count > (folder.children?.size ?? 0)) claim(findings, found, folder);
    }
    const origin = found.tracked?.parent;
    if (!origin || found.parent.tracked) continue;
    const counts = votes.get(found.parent) ?? new Map<Tracked, number>();
    votes.set(found.parent, counts.set(origin, (counts.get(origin) ?? 0) + 1));
  }
}

function claim({ missing }: Findings, found: Changed, tracked: Tracked): void {
  if (!found.tracked && missing.delete(tracked)) found.tracked = tracked;
}

/** What the baseline has in its place. */
function occupantOf({ parent, name }: Changed): Tracked | undefined {
  return parent.tracked?.children?.get(name);
}

function newFiles({ changed }: Findings): Changed[] {
  return changed.filter(({ tracked, stat }) => !tracked && stat.type === "file");
}

function missingFiles({ missing }: Findings): Tracked[] {
  return [...missing].filter(({ children, isExtraVersion }) => !children && !isExtraVersion);
}

/** As `a.txt.bak` and `.a.txt.x7Fq` are from `a.txt`. */
function isDerived(name: string, original: string): boolean {
  return [original, `.${original}`].some(
    (stem) => name.startsWith(stem) && /^[^\p{L}\p{N} ]/u.test(name.slice(stem.length)),
  );
}
