/**
 * Putting files in place and taking them away. A program may write between any check and the step that
 * follows it, so the old file is kept aside until it is seen to be still as it was.
 */
import { isSystemError } from "../../transfer/reporter.js";
import { type Disk, STAGING_FOLDER, type Stat } from "../disk/disk.js";

let asides = 0;

/** Never replaces anything, where the disk has hard links. */
export function placeFile(disk: Disk, staged: string, path: string): void {
  if (!disk.rules.hasHardLinks) return disk.rename(staged, path);
  disk.link(staged, path);
  tidy(() => disk.remove(staged));
}

/** False, with the old file back in place, if that is no longer `old`. */
export function replaceFile(disk: Disk, staged: string, path: string, old: Stat): boolean {
  const aside = disk.rules.hasHardLinks ? newAside() : undefined;
  if (aside) disk.link(path, aside);
  disk.rename(staged, path);
  return !aside || discard(disk, aside, path, old);
}

/** False, with the file back in place, if it is no longer `old`. */
export function removeFile(disk: Disk, path: string, old: Stat): boolean {
  const aside = newAside();
  disk.rename(path, aside);
  return discard(disk, aside, path, old);
}

/** Unlike their stamps, this holds across a rename. */
export function isSameFile(a: Stat, b: Stat): boolean {
  return a.identity === b.identity && a.size === b.size && a.modified === b.modified;
}

function discard(disk: Disk, aside: string, path: string, old: Stat): boolean {
  const now = disk.stat(aside);
  const isUnchanged = !now || isSameFile(now, old);
  if (isUnchanged) tidy(() => disk.remove(aside));
  else disk.rename(aside, path);
  return isUnchanged;
}

function newAside(): string {
  return `${STAGING_FOLDER}/old-${++asides}`;
}

/** What is left in the staging folder goes at the next start. */
export function tidy(remove: () => void): void {
  try {
    remove();
  } catch (error) {
    if (!isSystemError(error)) throw error;
  }
}
