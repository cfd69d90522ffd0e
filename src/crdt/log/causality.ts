import type { Actor } from "./actors.js";
import type { ChangeNumbers } from "./change-numbers.js";

/**
 * Which changes had seen which. A vector clock for each change would cost changes × actors, and every
 * page load is an actor. So most answers come from one number a change, and one actor's entry of the
 * clocks is worked out only for the stretch of history in which others wrote concurrently with it.
 */
export class Causality {
  /** By change: it and its ancestors include every change below this number. */
  private readonly covered: number[] = [];
  /** Of the changes in `covered`, those that no other has as a parent. */
  private readonly heads = new Set<number>();
  /** By actor, then by change from the actor's first: the greatest `seq` of that actor's in its past. */
  private readonly clocks = new Map<Actor, number[]>();

  constructor(private readonly changes: ChangeNumbers) {}

  /** Every change below the number returned is `change` or is in its past. Later ones may be too. */
  coveredBy(change: number): number {
    const { covered, heads } = this;
    for (let next = covered.length; next <= change; next++) {
      let below = 0;
      for (const parent of this.changes.parentsOf(next)) {
        heads.delete(parent);
        if (covered[parent] > below) below = covered[parent];
      }
      covered.push(heads.size === 0 ? next + 1 : below);
      heads.add(next);
    }
    return covered[change];
  }

  /** Whether `earlier` is `later`, or is in its past. */
  includes(later: number, earlier: number): boolean {
    const { changes } = this;
    if (earlier > later) return false;
    const actor = changes.actorOf(earlier);
    if (actor === changes.actorOf(later) || earlier < this.coveredBy(later)) return true;
    return this.clock(later, actor) >= changes.seqOf(earlier);
  }

  private clock(change: number, actor: Actor): number {
    const { changes } = this;
    const first = changes.named(actor, 1);
    let clock = this.clocks.get(actor);
    if (!clock) this.clocks.set(actor, (clock = []));
    for (let next = first + clock.length; next <= change; next++) {
      let seen = changes.actorOf(next) === actor ? changes.seqOf(next) : 0;
      for (const parent of changes.parentsOf(next)) {
        if (parent >= first) seen = Math.max(seen, clock[parent - first]);
      }
      clock.push(seen);
    }
    return clock[change - first];
  }
}
