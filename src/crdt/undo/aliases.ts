import type { Doc } from "../doc.js";
import type { Id } from "../types.js";
import type { StateId } from "./element-steps.js";
import type { Reinsertion } from "./text-steps.js";

/** Undo creates new placements and characters. This maps them to the originals, which older steps name. */
export class Aliases {
  /** Moving an element back gives it a new placement, which counts as the one that it had. */
  private readonly states = new Map<Id, { actual: StateId; standsFor: StateId }>();
  private readonly reinsertions = new Map<Id, Reinsertion[]>();

  /** What is added here stays out of `older` until `commit` is called. */
  constructor(
    private readonly doc: Doc,
    private readonly older?: Aliases,
  ) {}

  stateOf(element: Id): StateId {
    const actual = this.actualState(element);
    const alias = this.states.get(element) ?? this.older?.states.get(element);
    return alias?.actual === actual ? alias.standsFor : actual;
  }

  setState(element: Id, standsFor: StateId): void {
    this.states.set(element, { actual: this.actualState(element), standsFor });
  }

  /** Oldest first. */
  reinsertionsOf(element: Id): readonly Reinsertion[] {
    return this.reinsertions.get(element) ?? this.older?.reinsertions.get(element) ?? [];
  }

  addReinsertions(element: Id, added: readonly Reinsertion[]): void {
    if (added.length > 0)
      this.reinsertions.set(element, [...this.reinsertionsOf(element), ...added]);
  }

  commit(): void {
    for (const [element, state] of this.states) this.older?.states.set(element, state);
    for (const [element, all] of this.reinsertions) this.older?.reinsertions.set(element, all);
  }

  private actualState(element: Id): StateId {
    return [this.doc.location(element)?.state, this.doc.placementOf(element)].join(" ");
  }
}
