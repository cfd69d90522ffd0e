import type { Id } from "../../crdt/index.js";
import type { ChangeDescriber } from "../history/change-describer.js";
import type { Pausable } from "../history/pausable.js";
import { OverrulingDetector, type Overruling } from "./overruling.js";

/** One thing to tell the user. */
export type Notice = Overruling & {
  /** The same on every replica, and from one page load to the next. */
  readonly key: string;
  /** The edits that went the same way for the same reason, such as all that was put in a new folder. */
  readonly others: readonly Id[];
};

/**
 * Finds the reader's overruled edits. Only an edit with a concurrent change can be overruled, and most
 * have none, so it keeps those apart and never looks inside the rest.
 */
export class Notices {
  private readonly detector: OverrulingDetector;
  /** How many changes it has sorted into the next two. */
  private readCount = 0;
  /** The changes with which no other is concurrent so far, in ascending order. */
  private readonly sequential: number[] = [];
  /** The reader's changes with which another may be concurrent. */
  private readonly concurrent: number[] = [];
  private atRisk: Id[] = [];

  constructor(private readonly describer: ChangeDescriber) {
    this.detector = new OverrulingDetector(describer);
  }

  /** Newest first. Let one run end before the next starts, and run again if the document changes. */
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

  /** True if any of them is concurrent with another change. */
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

  /** What is in the trash inside something that the reader put there comes back with that. */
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
