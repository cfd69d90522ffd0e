import { BatchError } from "../errors.js";
import { Batch, type BatchChange } from "../format/batch.js";
import { equalBytes } from "../format/bytes.js";
import { type EncodedChange, isolateChange } from "../format/changes.js";
import { decodeBatch } from "../format/decode.js";
import { encodeBatch } from "../format/encode.js";
import type { ChangeName } from "../types.js";
import { CausalQueue, changeKey, type Dependent } from "./causal-queue.js";
import { exportChanges } from "./export.js";
import type { History } from "./history.js";
import { Importer } from "./import.js";

/** The memory that changes may take up while they wait for their dependencies. */
export const MAX_WAITING_BYTES = 128 << 20;

interface Arrival extends Dependent {
  readonly change: BatchChange;
}

/**
 * The way from a batch into the history. It skips repeats, and holds back changes that came early.
 * Every reason to refuse a batch is found before anything is altered.
 */
export class Inbox {
  private readonly early = new Map<string, EncodedChange>();
  private readonly earlyByActor = new Map<string, number>();
  private earlyBytes = 0;
  private readonly queue = new CausalQueue<EncodedChange>(
    (name) => this.history.has(name),
    (change) => this.release(change),
  );

  constructor(private readonly history: History) {}

  get waitingCount(): number {
    return this.early.size;
  }

  waiting(): Uint8Array[] {
    return Array.from(this.early.values(), (change) => change.bytes);
  }

  holdsChangeBy(actor: string): boolean {
    return this.early.size > 0 && this.earlyByActor.has(actor);
  }

  receive(bytes: Uint8Array): void {
    const batch = Batch.borrow();
    decodeBatch(bytes, batch);
    const importer = new Importer(this.history, batch);
    if (this.early.size === 0 && importer.isInOrder()) {
      this.history.ops.reserve(batch.ops.last);
      for (let change = 1 as BatchChange; change <= batch.changes.last; change++) {
        importer.add(change);
      }
    } else this.receiveInAnyOrder(batch, importer);
    batch.release();
  }

  private receiveInAnyOrder(batch: Batch, importer: Importer): void {
    const { ready, unready } = this.putInOrder(this.withoutRepeats(batch));
    const early = unready
      .filter((arrival) => !this.early.has(changeKey(arrival)))
      .map((arrival) => isolateChange(batch, arrival.change));
    if (
      early.reduce((sum, change) => sum + footprint(change), this.earlyBytes) > MAX_WAITING_BYTES
    ) {
      throw new BatchError(
        "too-much-waiting",
        `Over ${MAX_WAITING_BYTES >> 20} MiB of changes would be waiting for others that they ` +
          "depend on. Apply changesSince(version()) from a replica that has those.",
      );
    }

    for (const arrival of ready) importer.add(arrival.change);
    for (const arrival of ready) this.queue.noteApplied(arrival);
    for (const change of early) {
      this.early.set(changeKey(change), change);
      this.account(change, 1);
      this.queue.offer(change);
    }
  }

  /** The changes that are not applied yet, once each. Throws if a repeat is not a true copy. */
  private withoutRepeats(batch: Batch): Arrival[] {
    const fresh = new Map<string, Arrival>();
    const applied: BatchChange[] = [];
    for (const change of batch.allChanges()) {
      const name = batch.nameOf(change);
      if (this.history.has(name)) {
        applied.push(change);
        continue;
      }
      const key = changeKey(name);
      const twin = fresh.get(key);
      const copy = twin ? encodeBatch(batch, [twin.change]) : this.early.get(key)?.bytes;
      if (copy && !equalBytes(copy, encodeBatch(batch, [change]))) throw actorReused(name);
      const dependencies = batch.dependencyNames(change);
      if (!twin) fresh.set(key, { actor: name.actor, seq: name.seq, dependencies, change });
    }

    if (applied.length > 0 && !this.matchesHistory(batch, applied)) {
      const culprit = applied.find((change) => !this.matchesHistory(batch, [change]));
      throw actorReused(batch.nameOf(culprit ?? applied[0]));
    }
    return [...fresh.values()];
  }

  private matchesHistory(batch: Batch, changes: BatchChange[]): boolean {
    const ours = changes.map((change) => this.history.find(batch.nameOf(change)));
    return equalBytes(exportChanges(this.history, ours), encodeBatch(batch, changes));
  }

  /** A dry run of delivery: which arrivals the history and the batch itself make ready. */
  private putInOrder(arrivals: Arrival[]): { ready: Arrival[]; unready: Arrival[] } {
    const ready: Arrival[] = [];
    const counts = new Map<string, number>();
    const isApplied = ({ actor, seq }: ChangeName): boolean =>
      seq <= (counts.get(actor) ?? this.history.count(actor));
    const queue = new CausalQueue<Arrival>(isApplied, (arrival) => {
      ready.push(arrival);
      counts.set(arrival.actor, arrival.seq);
    });
    for (const arrival of arrivals) queue.offer(arrival);
    return { ready, unready: arrivals.filter((arrival) => !isApplied(arrival)) };
  }

  private release(change: EncodedChange): void {
    this.early.delete(changeKey(change));
    this.account(change, -1);
    // A later batch may have brought it again, along with what it was waiting for.
    if (this.history.has(change)) return;
    const batch = Batch.borrow();
    decodeBatch(change.bytes, batch);
    new Importer(this.history, batch).add(batch.changes.last);
    batch.release();
  }

  private account(change: EncodedChange, sign: 1 | -1): void {
    this.earlyBytes += sign * footprint(change);
    const count = (this.earlyByActor.get(change.actor) ?? 0) + sign;
    if (count === 0) this.earlyByActor.delete(change.actor);
    else this.earlyByActor.set(change.actor, count);
  }
}

/** Roughly what a waiting change takes up, its bookkeeping included. */
function footprint(change: EncodedChange): number {
  return 512 + change.bytes.length + 64 * change.dependencies.length;
}

function actorReused({ actor, seq }: ChangeName): BatchError {
  return new BatchError(
    "actor-reused",
    `There are two different changes numbered ${seq} by the actor ${JSON.stringify(actor)}. ` +
      "Two documents have written under that actor; give each one its own.",
  );
}
