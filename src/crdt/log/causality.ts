import { NONE } from "../table.js";
import type { ChangeRow } from "./actors.js";
import type { History } from "./history.js";

/**
 * Which changes had seen which. A vector clock for each change would cost changes × actors, and every
 * page load is an actor. So most answers come from one number a change, and one actor's entry of the
 * clocks is worked out only for the stretch of history in which that actor had company.
 */
export class Causality {
  /** By change: it and its ancestors include every change up to this one. */
  private readonly covered: ChangeRow[] = [NONE];
  /** Of the changes in `covered`, those that no other has as a parent. */
  private readonly heads = new Set<ChangeRow>();
  /** By actor, then by change from the actor's first: the greatest `seq` of that actor's in its past. */
  private readonly clocks = new Map<number, number[]>();

  constructor(private readonly history: History) {}

  /** Its dependencies, and its actor's previous change. */
  parentsOf(change: ChangeRow): ChangeRow[] {
    const { history } = this;
    const seq = history.seq(change);
    const actors = history.ops.actors.all;
    const parents = seq > 1 ? [actors[history.actor(change)].changes[seq - 2]] : [];
    for (let at = history.firstDependency(change); at <= history.lastDependency(change); at++) {
      parents.push(actors[history.dependencyActor(at)].changes[history.dependencySeq(at) - 1]);
    }
    return parents;
  }

  /** Every change up to the one returned is `change` or is in its past. Later ones may be too. */
  coveredBy(change: ChangeRow): ChangeRow {
    const { covered, heads } = this;
    for (let next = covered.length as ChangeRow; next <= change; next++) {
      let upTo: ChangeRow = NONE;
      for (const parent of this.parentsOf(next)) {
        heads.delete(parent);
        if (covered[parent] > upTo) upTo = covered[parent];
      }
      covered.push(heads.size === 0 ? next : upTo);
      heads.add(next);
    }
    return covered[change];
  }

  /** Whether `earlier` is `later`, or is in its past. */
  includes(later: ChangeRow, earlier: ChangeRow): boolean {
    const { history } = this;
    if (earlier > later) return false;
    if (history.actor(earlier) === history.actor(later) || earlier <= this.coveredBy(later))
      return true;
    return this.clock(later, history.actor(earlier)) >= history.seq(earlier);
  }

  private clock(change: ChangeRow, actor: number): number {
    const { history } = this;
    const [first] = history.ops.actors.all[actor].changes;
    let clock = this.clocks.get(actor);
    if (!clock) this.clocks.set(actor, (clock = []));
    for (let next = (first + clock.length) as ChangeRow; next <= change; next++) {
      let seen = history.actor(next) === actor ? history.seq(next) : 0;
      for (const parent of this.parentsOf(next)) {
        if (parent >= first) seen = Math.max(seen, clock[parent - first]);
      }
      clock.push(seen);
    }
    return clock[change - first];
  }
}
