import type { Id } from "../../crdt/index.js";
import type { Narrator } from "../history/narrator.js";
import type { Work } from "../history/work.js";
import { Judge, type Overruling } from "./judge.js";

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
  private readonly judge: Judge;
  /** How many changes it has sorted into the next two. */
  private read = 0;
  /** The changes with which no other is concurrent so far, in ascending order. */
  private readonly alone: number[] = [];
  /** The reader's changes with which another may be concurrent. */
  private readonly raced: number[] = [];
  private atRisk: Id[] = [];

  constructor(private readonly narrator: Narrator) {
    this.judge = new Judge(narrator);
  }

  /** Newest first. Let one run end before the next starts, and run again if the document changes. */
  *find(): Work<Notice[]> {
    if (yield* this.readNewChanges()) this.atRisk = yield* this.findAtRisk();
    const overruled = new Map<Id, Overruling>();
    for (const edit of this.atRisk) {
      const verdict = this.judge.verdict(edit);
      if (verdict) overruled.set(edit, verdict);
      yield;
    }
    return yield* this.gather(overruled);
  }

  /** True if any of them is concurrent with another change. */
  private *readNewChanges(): Work<boolean> {
    const { narrator, alone, raced } = this;
    let hasRace = false;
    for (; this.read < narrator.log.length; this.read++) {
      const from = narrator.log.concurrentFrom(this.read);
      alone.push(this.read);
      if (from < this.read) {
        hasRace = true;
        for (const change of alone.splice(alone.findLastIndex((other) => other < from) + 1)) {
          if (narrator.isMine(narrator.log.at(change).metadata)) raced.push(change);
          yield;
        }
      } else if (this.read % 256 === 0) yield;
    }
    return hasRace;
  }

  private *findAtRisk(): Work<Id[]> {
    const atRisk: Id[] = [];
    for (const change of this.raced.sort((a, b) => b - a)) {
      for (const edit of this.narrator.log.editsOf(change).reverse()) {
        if (this.judge.isAtRisk(edit)) atRisk.push(edit);
        yield;
      }
    }
    return atRisk;
  }

  private *gather(overruled: ReadonlyMap<Id, Overruling>): Work<Notice[]> {
    const groups = new Map<string, Notice & { others: Id[] }>();
    for (const own of overruled.values()) {
      const lead = this.leadOf(own, overruled);
      const subject = this.subjectOf(lead);
      const group = groups.get(subject) ?? {
        ...lead,
        key: `${lead.kind} ${lead.edit}`,
        others: [],
      };
      groups.set(subject, group);
      if (own.edit !== group.edit) group.others.push(own.edit);
      yield;
    }
    return [...groups.values()];
  }

  /** What is in the trash inside something that the reader put there comes back with that. */
  private leadOf(own: Overruling, overruled: ReadonlyMap<Id, Overruling>): Overruling {
    if (own.kind !== "stranded" && own.kind !== "deleted") return own;
    const { doc } = this.narrator;
    let lead: Overruling = own;
    for (let at = doc.parent(own.element); at; at = doc.parent(at)) {
      const above = overruled.get(doc.placementOf(at) ?? at);
      if (above?.kind === "stranded") lead = above;
    }
    return lead;
  }

  private subjectOf({ kind, element }: Overruling): string {
    return `${kind} ${kind === "deleted" ? this.narrator.itemAround(element) : element}`;
  }
}
