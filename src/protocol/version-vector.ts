import { countIn, type Version } from "../crdt/batches.js";
import type { Counts } from "./messages.js";

/** A mutable version: how many of each actor's changes a replica has. */
export class VersionVector {
  private readonly counts: Map<string, number>;

  constructor(counts: Iterable<readonly [string, number]> = []) {
    this.counts = new Map(counts);
  }

  get(actor: string): number {
    return this.counts.get(actor) ?? 0;
  }

  set(actor: string, count: number): void {
    this.counts.set(actor, count);
  }

  /** Raises each actor's count to at least that in `counts`. */
  raise(counts: Iterable<readonly [string, number]>): void {
    for (const [actor, count] of counts) if (count > this.get(actor)) this.set(actor, count);
  }

  /** What both this and `version` have. */
  shared(version: Version): VersionVector {
    return new VersionVector(
      this.toCounts().map(([a, count]) => [a, Math.min(count, countIn(version, a))]),
    );
  }

  /** How many of the changes in `version` this lacks. */
  lacks(version: Version): number {
    let lacking = 0;
    for (const actor in version) lacking += Math.max(0, version[actor] - this.get(actor));
    return lacking;
  }

  toCounts(): Counts {
    return [...this.counts];
  }

  toVersion(): Version {
    return Object.fromEntries(this.counts);
  }
}
