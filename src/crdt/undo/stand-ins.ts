import type { Doc } from "../doc.js";
import type { Id } from "../types.js";
import type { Mark } from "./element-steps.js";
import type { Rewriting } from "./text-steps.js";

/** What undoing has put in place of the things that older steps name. */
export class StandIns {
  /** Taking an element back gives it a new placement, which then counts as the one that it had. */
  private readonly marks = new Map<Id, { actual: Mark; standsFor: Mark }>();
  private readonly rewritings = new Map<Id, Rewriting[]>();

  /** What is added here stays out of `older` until `keep` is called. */
  constructor(
    private readonly doc: Doc,
    private readonly older?: StandIns,
  ) {}

  markOf(element: Id): Mark {
    const actual = this.actualMark(element);
    const standIn = this.marks.get(element) ?? this.older?.marks.get(element);
    return standIn?.actual === actual ? standIn.standsFor : actual;
  }

  setMark(element: Id, standsFor: Mark): void {
    this.marks.set(element, { actual: this.actualMark(element), standsFor });
  }

  /** Oldest first. */
  rewritingsOf(element: Id): readonly Rewriting[] {
    return this.rewritings.get(element) ?? this.older?.rewritings.get(element) ?? [];
  }

  addRewritings(element: Id, added: readonly Rewriting[]): void {
    if (added.length > 0) this.rewritings.set(element, [...this.rewritingsOf(element), ...added]);
  }

  keep(): void {
    for (const [element, mark] of this.marks) this.older?.marks.set(element, mark);
    for (const [element, all] of this.rewritings) this.older?.rewritings.set(element, all);
  }

  private actualMark(element: Id): Mark {
    return [this.doc.location(element)?.state, this.doc.placementOf(element)].join(" ");
  }
}
