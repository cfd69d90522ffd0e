import { codeOf } from "../../../server/operator-error.js";
import { foldName } from "../../../src/workspace/formats/safe-names.js";
import type { Id } from "../../../src/workspace/item.js";
import type { Workspace } from "../../../src/workspace/workspace.js";
import { describeCause, isSystemError } from "../../transfer/reporter.js";
import { type Baseline, FOLDER_FIELDS, nameInTransit, pathOf, type Tracked } from "../baseline.js";
import { childPath, type Disk, isExecutable, type Stat, withExecutable } from "../disk/disk.js";
import type { Wanted } from "../layout.js";
import type { Action, Obstacle, Outcome } from "../outcome.js";
import type { Hints } from "../outgoing/hints.js";
import type { Match, StepPlan } from "./plan-steps.js";
import { isSameFile, placeFile, removeFile, replaceFile } from "./swap-files.js";

export interface Supplies {
  /** The path of a whole, flushed copy of these bytes, or why there is none yet. */
  fetch(wanted: Wanted): string | Obstacle;
  isFetching(wanted: Wanted): boolean;
  /** Says that the copy has been used up. */
  release(wanted: Wanted): void;
  /** Undefined if the bytes of a file on the disk are safe on the relay. */
  whyNotSent(tracked: Tracked, stat: Stat): Obstacle | undefined;
}

/** A step stops at this. Without an obstacle there is nothing to say: another line has the cause. */
class Blocked extends Error {
  constructor(readonly obstacle?: Obstacle) {
    super();
  }
}

/**
 * Takes planned steps, and keeps the baseline in step with each. A step first checks that the disk is
 * as the baseline has it. One that cannot be taken is left for a later round, and stops no other.
 */
export class DiskWriter {
  /** The items whose steps were not taken. */
  readonly unfinished = new Set<Id>();

  /** The folders that were seen to be themselves, and no links, in this round. */
  private readonly checked = new Set<Tracked>();
  private readonly unflushed = new Set<Tracked>();
  /** What has yet to be moved or removed, and the path that it had at the start. */
  private readonly leaving = new Map<Tracked, string>();

  constructor(
    private readonly disk: Disk,
    private readonly baseline: Baseline,
    private readonly tree: Workspace,
    private readonly supplies: Supplies,
    private readonly again: Hints,
    private readonly outcome: Outcome,
  ) {}

  write({ removals, placements, writes, modes }: StepPlan): void {
    for (const tracked of [...removals, ...placements.flatMap((step) => step.tracked ?? [])]) {
      this.leaving.set(tracked, pathOf(tracked));
    }
    const remove = (tracked: Tracked): void =>
      this.attempt(tracked.id, pathOf(tracked), () => this.remove(tracked));

    for (const file of removals) if (!file.children) remove(file);
    for (const { wanted, tracked } of placements) {
      const place = (): void =>
        tracked ? this.move({ wanted, tracked }) : this.makeFolder(wanted);
      this.attempt(wanted.id, wanted.path, place);
    }
    for (const folder of removals) if (folder.children) remove(folder);
    // A file that has lost a race is replaced only once its own version lies beside it.
    const extrasFirst = writes.toSorted(
      (a, b) => Number(b.wanted.isExtraVersion) - Number(a.wanted.isExtraVersion),
    );
    for (const { wanted, tracked } of extrasFirst) {
      if (!wanted.isExtraVersion && this.unfinished.has(wanted.id)) continue;
      this.attempt(wanted.id, wanted.path, () => {
        // Thousands may be waiting for their bytes, which is too many to throw.
        const obstacle = tracked ? this.replace({ wanted, tracked }) : this.create(wanted);
        if (obstacle) this.putOff(wanted.id, wanted.path, obstacle);
      });
    }
    for (const match of modes) {
      this.attempt(match.wanted.id, match.wanted.path, () => this.setMode(match));
    }
    // If the baseline outlived a power cut and a new name did not, its file would seem deleted.
    for (const folder of this.unflushed) {
      if (!this.baseline.has(folder)) continue;
      this.attempt(folder.id, pathOf(folder), () => this.disk.flushFolder(pathOf(folder)));
    }
  }

  private makeFolder(wanted: Wanted): void {
    const [parent, path] = this.makeRoomFor(wanted);
    this.disk.makeFolder(path);
    const identity = this.disk.stat(path)?.identity ?? "";
    this.baseline.add(parent, wanted.name, { ...FOLDER_FIELDS, id: wanted.id, identity });
    this.unflushed.add(parent);
    this.tell("add", path, { isFolder: true });
  }

  private move({ wanted, tracked }: Match): void {
    const from = this.leaving.get(tracked);
    this.leaving.delete(tracked);
    this.check(tracked);
    // The move that takes the destination out of it has not been made.
    for (let at = this.baseline.get(wanted.parent); at; at = at.parent) {
      if (at === tracked) throw new Blocked();
    }
    const [parent, path] = this.makeRoomFor(wanted, tracked);
    this.rename(tracked, parent, wanted.name);
    this.tell("move", path, { from, isFolder: !!tracked.children });
  }

  private remove(tracked: Tracked): void {
    const [path, shownPath] = [pathOf(tracked), this.leaving.get(tracked)];
    this.leaving.delete(tracked);
    if (!tracked.children) {
      if (!removeFile(this.disk, path, this.checkDisposable(tracked))) throw this.differs(tracked);
    } else {
      if (tracked.children.size > 0) throw new Blocked();
      this.check(tracked);
      try {
        this.disk.removeFolder(path);
      } catch (error) {
        // It stays for as long as it holds ignored files, or new ones that will bring it back.
        throw ["ENOTEMPTY", "EEXIST"].includes(String(codeOf(error))) ? new Blocked() : error;
      }
    }
    if (tracked.parent) this.unflushed.add(tracked.parent);
    this.baseline.forget(tracked);
    this.tell("delete", shownPath ?? path, { isFolder: !!tracked.children });
  }

  private create(wanted: Wanted): Obstacle | undefined {
    // A file that is in the way may turn out to be this one, and then nothing need be fetched.
    if (!this.supplies.isFetching(wanted)) this.makeRoomFor(wanted);
    const staged = this.supplies.fetch(wanted);
    if (typeof staged !== "string") return staged;
    const [parent, path] = this.makeRoomFor(wanted);
    const written = this.stat(staged);
    this.supplies.release(wanted);
    placeFile(this.disk, staged, path);
    const { id, isExtraVersion, hash } = wanted;
    const fields = { id, isExtraVersion, hash, behindSince: undefined };
    this.baseline.add(parent, wanted.name, { ...fields, ...this.restat(path, written) });
    this.unflushed.add(parent);
    this.tell("add", path);
    return undefined;
  }

  private replace({ wanted, tracked }: Match): Obstacle | undefined {
    const { disk } = this;
    const old = this.checkDisposable(tracked);
    const [staged, path] = [this.supplies.fetch(wanted), pathOf(tracked)];
    if (typeof staged !== "string") return staged;
    // A file that only its owner could read stays so.
    if (disk.rules.hasExecutableBit) disk.setMode(staged, this.modeFor(wanted, old));
    const written = this.stat(staged);
    this.supplies.release(wanted);
    if (!replaceFile(disk, staged, path, old)) throw this.differs(tracked);
    const fields = { hash: wanted.hash, behindSince: undefined };
    this.baseline.update(tracked, { ...fields, ...this.restat(path, written) });
    if (tracked.parent) this.unflushed.add(tracked.parent);
    this.tell("update", path);
    return undefined;
  }

  private setMode({ wanted, tracked }: Match): void {
    const { executable } = this.tree.item(wanted.id);
    const [old, path] = [this.check(tracked), pathOf(tracked)];
    if (old.stamp !== tracked.stamp) throw this.differs(tracked);
    this.disk.setMode(path, this.modeFor(wanted, old));
    this.baseline.update(tracked, { ...this.restat(path, old), executable });
    this.tell("update", path);
  }

  /** Whatever has the name and is leaving anyway steps aside, so steps need no order, and swaps work. */
  private makeRoomFor({ parent: folder, name }: Wanted, mover?: Tracked): [Tracked, string] {
    const parent = this.baseline.get(folder);
    if (!parent) throw new Blocked();
    this.checkFolder(parent);
    const occupant = this.occupantOf(parent, name);
    if (occupant && occupant !== mover) {
      if (!this.leaving.has(occupant)) throw new Blocked();
      this.check(occupant);
      this.checkFree(parent, nameInTransit(occupant));
      this.rename(occupant, parent, nameInTransit(occupant));
    }
    if (!mover || occupant !== mover) this.checkFree(parent, name);
    return [parent, childPath(pathOf(parent), name)];
  }

  private checkFree(parent: Tracked, name: string): void {
    const other = this.disk.stat(childPath(pathOf(parent), name));
    if (!other) return;
    this.again.add(parent, name);
    const reason = "a symbolic link or a special file has its name here.";
    throw new Blocked(other.type === "other" ? { kind: "failed", reason } : undefined);
  }

  /** The disk says whether a name is taken. Only then is the baseline searched for who has it. */
  private occupantOf(parent: Tracked, name: string): Tracked | undefined {
    const { rules } = this.disk;
    const exact = parent.children?.get(name);
    if (exact ?? !(rules.foldsCase || rules.foldsUnicode)) return exact;
    if (!this.disk.stat(childPath(pathOf(parent), name))) return undefined;
    const children = [...(parent.children?.values() ?? [])];
    return children.find((child) => foldName(child.name, rules) === foldName(name, rules));
  }

  private rename(tracked: Tracked, parent: Tracked, name: string): void {
    const before = this.check(tracked);
    const path = childPath(pathOf(parent), name);
    this.disk.rename(pathOf(tracked), path);
    for (const folder of [tracked.parent, parent]) if (folder) this.unflushed.add(folder);
    this.baseline.move(tracked, parent, name);
    // A rename sets the change time.
    if (before.stamp === tracked.stamp) this.baseline.update(tracked, this.restat(path, before));
    // An edit that has yet to be sent is now to be found under this name.
    else if (!tracked.children) this.again.addEntry(tracked);
  }

  /** It is there, and is the same file or folder, though it may have been edited. */
  private check(tracked: Tracked): Stat {
    if (tracked.parent) this.checkFolder(tracked.parent);
    const stat = this.disk.stat(pathOf(tracked));
    const type = tracked.children ? "folder" : "file";
    if (stat?.type !== type || stat.identity !== tracked.identity) throw this.differs(tracked);
    return stat;
  }

  private checkFolder(folder: Tracked): void {
    if (!folder.parent || this.checked.has(folder)) return;
    this.check(folder);
    this.checked.add(folder);
  }

  /** A file may be replaced or removed only if it is unchanged, and the relay has its bytes. */
  private checkDisposable(tracked: Tracked): Stat {
    const stat = this.check(tracked);
    if (stat.stamp !== tracked.stamp) throw this.differs(tracked);
    const isFile = this.tree.kindOf(tracked.id) === "file";
    const obstacle = isFile ? this.supplies.whyNotSent(tracked, stat) : undefined;
    if (obstacle) throw new Blocked(obstacle);
    return stat;
  }

  private differs(tracked: Tracked): Blocked {
    this.again.addEntry(tracked);
    return new Blocked();
  }

  /** How a file that was `before` looks after a step. If someone wrote to it just then, it gets no stamp. */
  private restat(path: string, before: Stat): Pick<Tracked, "identity" | "stamp" | "executable"> {
    let after: Stat | undefined;
    try {
      after = this.disk.stat(path);
    } catch (error) {
      // The step has been taken, and must be noted all the same.
      if (!isSystemError(error)) throw error;
    }
    const stamp = after && isSameFile(after, before) ? after.stamp : "";
    return { identity: before.identity, stamp, executable: isExecutable(before) };
  }

  private stat(path: string): Stat {
    const stat = this.disk.stat(path);
    if (!stat) throw new Blocked();
    return stat;
  }

  private modeFor({ id }: Wanted, old: Stat): number {
    const { kind, executable } = this.tree.item(id);
    return kind === "file" ? withExecutable(old.mode, executable) : old.mode;
  }

  private attempt(id: Id, path: string, step: () => void): void {
    try {
      step();
    } catch (error) {
      if (!(error instanceof Blocked || isSystemError(error))) throw error;
      if (error instanceof Blocked) this.putOff(id, path, error.obstacle);
      else this.putOff(id, path, { kind: "failed", reason: describeCause(error) });
    }
  }

  private putOff(id: Id, path: string, obstacle: Obstacle | undefined): void {
    this.unfinished.add(id);
    if (obstacle)
      this.outcome.unsettled.push({ kind: obstacle.kind, reason: obstacle.reason, path });
  }

  private tell(verb: Action["verb"], path: string, more?: Partial<Action>): void {
    this.outcome.actions.push({ direction: "down", verb, path, ...more });
  }
}
