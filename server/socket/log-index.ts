import { type Counts, PAGE_BYTES } from "../../src/protocol/messages.js";
import type { EntrySummary } from "../storage/store.js";

interface ActorIndex {
  readonly name: string;
  /** Both by `seq - 1`. */
  readonly positions: number[];
  readonly fingerprints: number[];
}

/** What is in a workspace's log and where, without the bytes: about 40 bytes for each change. */
export class LogIndex {
  private readonly actors = new Map<string, ActorIndex>();
  // By position. The log starts at 1.
  private readonly actorAt = [""];
  private readonly seqAt = [0];
  private readonly bytesUpTo = [0];

  get head(): number {
    return this.seqAt.length - 1;
  }

  get bytes(): number {
    return this.bytesUpTo[this.head];
  }

  add({ actor: name, seq, fingerprint, size }: EntrySummary): void {
    const actor = this.actors.get(name) ?? { name, positions: [], fingerprints: [] };
    this.actors.set(name, actor);
    actor.positions.push(this.head + 1);
    actor.fingerprints.push(fingerprint);
    this.bytesUpTo.push(this.bytes + size);
    this.actorAt.push(actor.name);
    this.seqAt.push(seq);
  }

  bytesBetween(after: number, last: number): number {
    return this.bytesUpTo[last] - this.bytesUpTo[after];
  }

  /** The fingerprints of the actor's changes, in order. */
  fingerprints(actor: string): readonly number[] {
    return this.actors.get(actor)?.fingerprints ?? [];
  }

  version(): Counts {
    return Array.from(this.actors, ([name, { positions }]) => [name, positions.length]);
  }

  /** The greatest position up to which `version` has everything. */
  coveredBy(version: ReadonlyMap<string, number>): number {
    let covered = this.head;
    for (const [name, { positions }] of this.actors) {
      const count = version.get(name) ?? 0;
      if (count < positions.length) covered = Math.min(covered, positions[count] - 1);
    }
    return covered;
  }

  /** The last position of the page that starts after `after`. A page has at least one change. */
  pageEnd(after: number): number {
    const limit = this.bytesUpTo[after] + PAGE_BYTES;
    let last = after + 1;
    while (last < this.head && this.bytesUpTo[last + 1] <= limit) last++;
    return last;
  }

  /** The positions from `after + 1` to `last` that `version` lacks. */
  lacking(after: number, last: number, version?: ReadonlyMap<string, number>): number[] {
    const positions: number[] = [];
    for (let at = after + 1; at <= last; at++) {
      if (this.seqAt[at] > (version?.get(this.actorAt[at]) ?? 0)) positions.push(at);
    }
    return positions;
  }

  /** Each actor's last `seq` among the changes at these ascending positions. */
  versionOf(positions: readonly number[]): Counts {
    const counts = new Map<string, number>();
    for (const at of positions) counts.set(this.actorAt[at], this.seqAt[at]);
    return [...counts];
  }
}
