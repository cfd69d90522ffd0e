import type { EncodedChange } from "../../src/crdt/batches.js";
import { fingerprintOf, MAX_ACTOR_LENGTH } from "../../src/protocol/messages.js";
import { historyFull } from "../../src/protocol/quota.js";
import { Refusal } from "../../src/protocol/refusal.js";
import type { Entry } from "../storage/store.js";
import type { LogIndex } from "./log-index.js";

/** The log has another change under the same name. */
export interface Fork {
  readonly forkedActor: string;
}

/**
 * The entries that the next commit will append. It keeps the log causal and free of repeats, which
 * is all that a relay can know of a change without building the document.
 */
export class PendingCommit {
  readonly entries: Entry[] = [];
  private readonly added = new Map<string, number[]>();
  private bytes: number;

  constructor(
    private readonly index: LogIndex,
    private readonly maxHistory: number,
  ) {
    this.bytes = index.bytes;
  }

  /** Takes changes up to the first that cannot be taken, and returns why it cannot. */
  add(changes: readonly EncodedChange[]): Refusal | Fork | undefined {
    for (const { actor, seq, dependencies, bytes } of changes) {
      const fingerprint = fingerprintOf(bytes);
      const count = this.count(actor);
      if (seq <= count) {
        if (fingerprint !== this.fingerprint(actor, seq)) return { forkedActor: actor };
        continue;
      }
      if (seq > count + 1 || dependencies.some((other) => other.seq > this.count(other.actor))) {
        return new Refusal("out-of-step", "A change depends on one that the relay does not have.");
      }
      if (actor.length > MAX_ACTOR_LENGTH) {
        return new Refusal("bad-request", `An actor is over ${MAX_ACTOR_LENGTH} characters long.`);
      }
      if (this.bytes + bytes.length > this.maxHistory) return historyFull(this.maxHistory);

      this.bytes += bytes.length;
      this.entries.push({ actor, seq, fingerprint, size: bytes.length, bytes });
      const added = this.added.get(actor);
      if (added) added.push(fingerprint);
      else this.added.set(actor, [fingerprint]);
    }
    return undefined;
  }

  private count(actor: string): number {
    return this.index.fingerprints(actor).length + (this.added.get(actor)?.length ?? 0);
  }

  private fingerprint(actor: string, seq: number): number | undefined {
    const stored = this.index.fingerprints(actor);
    return stored.at(seq - 1) ?? this.added.get(actor)?.[seq - 1 - stored.length];
  }
}
