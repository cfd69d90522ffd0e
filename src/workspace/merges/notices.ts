import type { Id } from "../../crdt/index.js";
import type { ChangeDescriber } from "../history/change-describer.js";
import type { Pausable } from "../history/pausable.js";
import { OverrulingDetector, type Overruling } from "./overruling.js";

/** One thing to tell the user. */
export type Notice = Overruling & {
  /** The same on every replica, and from one page load to the next. */
  readonly key: string;
  /** Other edits that were overruled for the same reason, such as all that was put in a new folder. */
  readonly others: readonly Id[];
};

/**
 * Finds the user's overruled edits. Only a change that is concurrent with another can have any. Most
 * are not, so it separates the two kinds and reads the operations of the concurrent ones only.
 */
export class Notices {
  private readonly detector: OverrulingDetector;
  /** How many changes have been classified as sequential or concurrent. */
  private readCount = 0;
  /** The changes with which no other is concurrent so far, in ascending order. */
  private readonly sequential: number[] = [];
  /** The user's changes that may be concurrent with another. */
  private readonly concurrent: number[] = [];
  private atRisk: Id[] = [];

  constructor(private readonly describer: ChangeDescriber) {
    this.detector = new OverrulingDetector(describer);
  }

  /** Newest first. Calls must not overlap. Call it again if the document changes. */
  *find(): Pausable<Notice[]> {
    if (yield* this.readNewChanges()) this.atRisk = yield* this.findAtRisk();
    const overruled = new Map<Id, Overruling>();
    for (const edit of this.atRisk) {
      const overruling = this.detector.check(edit);
      if (overruling) overruled.set(edit, overruling);
      yield;
    }
    return yield* this.group(overruled);
  }

  /** Classifies the new changes. True if any of them is concurrent with another change. */
  private *readNewChanges(): Pausable<boolean> {
    const { describer, sequential, concurrent } = this;
    let hasConcurrent = false;
    for (; this.readCount < describer.log.length; this.readCount++) {
      const from = describer.log.concurrentFrom(this.readCount);
      sequential.push(this.readCount);
      if (from < this.readCount) {
        hasConcurrent = true;
        for (const change of sequential.splice(
          sequential.findLastIndex((other) => other < from) + 1,
        )) {
          if (describer.isMine(describer.log.at(change).metadata)) concurrent.push(change);
          yield;
        }
      } else if (this.readCount % 256 === 0) yield;
    }
    return hasConcurrent;
  }

  private *findAtRisk(): Pausable<Id[]> {
    const atRisk: Id[] = [];
    for (const change of this.concurrent.sort((a, b) => b - a)) {
      for (const edit of this.describer.log.editsOf(change).reverse()) {
        if (this.detector.isAtRisk(edit)) atRisk.push(edit);
        yield;
      }
    }
    return atRisk;
  }

  private *group(overruled: ReadonlyMap<Id, Overruling>): Pausable<Notice[]> {
    const groups = new Map<string, Notice & { others: Id[] }>();
    for (const own of overruled.values()) {
      const outermost = this.outermostOf(own, overruled);
      const groupKey = this.groupKeyOf(outermost);
      const group = groups.get(groupKey) ?? {
        ...outermost,
        key: `${outermost.kind} ${outermost.edit}`,
        others: [],
      };
      groups.set(groupKey, group);
      if (own.edit !== group.edit) group.others.push(own.edit);
      yield;
    }
    return [...groups.values()];
  }

  /**
   * The outermost stranded ancestor that the user put there, or else `own`. Restoring that restores
   * both, so they share a notice.
   */
  private outermostOf(own: Overruling, overruled: ReadonlyMap<Id, Overruling>): Overruling {
    if (own.kind !== "stranded" && own.kind !== "deleted") return own;
    const { doc } = this.describer;
    let outermost: Overruling = own;
    for (let at = doc.parent(own.element); at; at = doc.parent(at)) {
      const above = overruled.get(doc.placementOf(at) ?? at);
      if (above?.kind === "stranded") outermost = above;
    }
    return outermost;
  }

  private groupKeyOf({ kind, element }: Overruling): string {
    return `${kind} ${kind === "deleted" ? this.describer.itemAround(element) : element}`;
  }
}
