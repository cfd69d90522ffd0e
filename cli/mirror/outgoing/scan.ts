import { codeOf } from "../../../server/operator-error.js";
import { describeCause, isSystemError } from "../../transfer/reporter.js";
import type { Tracked } from "../baseline.js";
import { childPath, type Disk, STATE_FILE, STATE_FOLDER, type Stat } from "../disk/disk.js";
import type { Surroundings } from "../layout.js";
import type { Unsettled } from "../outcome.js";
import type { Hints } from "./hints.js";

/** A file or a folder that the scan has met. */
export interface Found {
  readonly parent: Found | undefined;
  readonly name: string;
  readonly path: string;
  readonly stat: Stat | undefined;
  /** What it is, once that is known. It stays undefined for what is new. */
  tracked: Tracked | undefined;
}

/** One that is not as the baseline has it. */
export interface Changed extends Found {
  readonly parent: Found;
  readonly stat: Stat;
  /** Undefined for a folder, and for a file that is being written or cannot be read. */
  hash?: string;
  /** Only for what may be a list or a JSON item. */
  bytes?: Uint8Array;
}

export interface Findings {
  /** Parents come first. */
  readonly changed: Changed[];
  /** What is not in its place, with all that it held. It may be among `changed`, somewhere else. */
  readonly missing: Set<Tracked>;
  /** What is now ignored, or has been replaced by a link. That deletes nothing in the workspace. */
  readonly released: Tracked[];
  readonly unsettled: Unsettled[];
}

/** Compares the disk with the baseline, where the hints say. It changes neither. */
export function scan(disk: Disk, around: Surroundings, hints: Hints, again: Hints): Findings {
  const { baseline, ignore, rules } = around;
  const findings: Findings = { changed: [], missing: new Set(), released: [], unsettled: [] };
  const vanished: Tracked[] = [];
  const metFolders = new Set<Tracked>();

  /** False if it cannot be looked into. */
  function visit(folder: Found, isDeep: boolean): boolean {
    const known = folder.tracked?.children;
    const hinted = folder.tracked && !isDeep ? hints.namesIn(folder.tracked) : "all";
    if (!hinted) return true;
    // Where `a` also finds `A`, only a listing tells which of them is there.
    const needsListing = hinted === "all" || rules.foldsCase || rules.foldsUnicode;
    const listed = needsListing ? attempt(folder, () => list(folder.path)) : hinted;
    if (!listed) return false;
    if (folder.parent && listed.has(STATE_FOLDER) && isMirror(folder.path)) {
      report(folder, "nested", "it is a mirror of its own.");
      return false;
    }
    const isHinted = (name: string): boolean => hinted === "all" || hinted.has(hints.fold(name));
    for (const name of listed) if (isHinted(name)) examine(folder, name, isDeep);
    for (const [name, child] of (needsListing && known) || []) {
      if (!listed.has(name) && isHinted(name)) noteGone(folder, child);
    }
    return true;
  }

  function examine(parent: Found, name: string, isDeep: boolean): void {
    const path = childPath(parent.path, name);
    const known = parent.tracked?.children?.get(name);
    const place = { parent, name, path };
    const seen = attempt(place, () => [disk.stat(path)]);
    if (!seen) return;
    const [stat] = seen;
    if (!stat) {
      if (known) noteGone(parent, known);
      else if (name.includes("\ufffd")) report(place, "skipped", "its name is not UTF-8.");
      return;
    }
    const isFolder = stat.type === "folder";
    const isIgnored = ignore.ignores(path, isFolder);
    if (isIgnored || stat.type === "other") {
      if (known) findings.released.push(known);
      if (!isIgnored)
        report(place, "skipped", "it is a symbolic link, a device, a socket or a pipe.");
      return;
    }

    const isSame = known?.identity === stat.identity && isFolder === (known.children !== undefined);
    if (known && !isSame) vanished.push(known);
    if (!isFolder) {
      if (isSame && known.stamp === stat.stamp) return;
      findings.changed.push({ parent, name, path, stat, tracked: isSame ? known : undefined });
      return;
    }
    const twin = isSame ? known : baseline.folderWith(stat.identity);
    // A folder that moves during the scan can be met twice.
    if (twin && metFolders.has(twin)) return lookAgain(place, again);
    if (twin) metFolders.add(twin);
    const found = { parent, name, path, stat, tracked: twin };
    if (!isSame) findings.changed.push(found);
    if (visit(found, isDeep || (!isSame && ignore.dependOnPaths)) || twin) return;
    // It may be the folder that was here, and then what that held is not missing.
    findings.changed.pop();
    if (known) vanished.pop();
  }

  function noteGone(folder: Found, tracked: Tracked): void {
    const isIgnored = ignore.ignores(childPath(folder.path, tracked.name), !!tracked.children);
    (isIgnored ? findings.released : vanished).push(tracked);
  }

  function list(path: string): Set<string> {
    const names = disk.list(path);
    return new Set(rules.foldsUnicode ? names.map((name) => name.normalize()) : names);
  }

  function isMirror(path: string): boolean {
    return disk.stat(`${path}/${STATE_FILE}`) !== undefined;
  }

  /** Only "not found" means that something was deleted. After any other error, it is left as it is. */
  function attempt<Result>(place: Place, read: () => Result): Result | undefined {
    try {
      return read();
    } catch (error) {
      if (!isSystemError(error) || !place.parent) throw error;
      const hasMoved = ["ENOENT", "ENOTDIR"].includes(String(codeOf(error)));
      report(place, hasMoved ? "changing" : "unreadable", describeCause(error));
      if (place.tracked) again.add(place.tracked);
      return undefined;
    }
  }

  function report(place: Place, kind: Unsettled["kind"], reason: string): void {
    findings.unsettled.push({ kind, path: place.path, reason });
    if (kind !== "skipped") lookAgain(place, again);
  }

  visit({ parent: undefined, name: "", path: "", stat: undefined, tracked: baseline.root }, false);

  for (const gone of vanished) {
    if (metFolders.has(gone)) continue;
    findings.missing.add(gone);
    for (const child of gone.children?.values() ?? []) vanished.push(child);
  }
  return findings;
}

type Place = Pick<Found, "parent" | "name" | "path"> & Partial<Found>;

/** Has the next scan come back to it, by way of the nearest folder that the baseline has. */
export function lookAgain({ parent, name }: Place, hints: Hints): void {
  if (parent?.tracked) hints.add(parent.tracked, name);
  else if (parent) lookAgain(parent, hints);
}
