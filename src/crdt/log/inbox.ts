import { BatchError } from "../errors.js";
import { Batch, type BatchChange } from "../format/batch.js";
import { equalBytes } from "../format/bytes.js";
import { type EncodedChange, isolateChange } from "../format/changes.js";
import { decodeBatch, withoutRuns } from "../format/decode.js";
import { encodeBatch } from "../format/encode.js";
import { NONE } from "../table.js";
import type { ChangeName } from "../types.js";
import { CausalQueue, type Dependent } from "./causal-queue.js";
import { ChangeMap } from "./change-map.js";
import { exportNamed } from "./export.js";
import type { History } from "./history.js";
import { Importer } from "./import.js";

/** The memory that changes may take up while they wait for their dependencies. */
export const MAX_WAITING_BYTES = 128 << 20;

interface Arrival extends Dependent {
  readonly change: BatchChange;
}

/**
 * Takes batches into the history. It skips duplicates, and buffers changes that lack a dependency.
 * Every reason to refuse a batch is found before anything is altered.
 */
export class Inbox {
  private readonly early = new ChangeMap<EncodedChange>();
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
    return this.early.values().map((change) => change.bytes);
  }

  holdsChangeBy(actor: string): boolean {
    return this.early.hasActor(actor);
  }

  receive(bytes: Uint8Array): void {
    const batch = Batch.borrow();
    decodeBatch(bytes, batch, true);
    const importer = new Importer(this.history, batch);
    // R1 makes the order of counters a causal one, so sorting by them is enough for a shuffled batch.
    const isDone =
      this.early.size === 0 && (importer.tryAll() || importer.tryAll(batch.byCounter()));
    if (!isDone) this.receiveInAnyOrder(batch.hasRuns ? withoutRuns(bytes) : batch);
    batch.release();
  }

  private receiveInAnyOrder(batch: Batch): void {
    const importer = new Importer(this.history, batch);
    const { ready, unready } = this.putInOrder(this.withoutRepeats(batch));
    const early = this.isolateWithinCap(batch, unready);

    const operations = ready.reduce((sum, { change }) => sum + batch.opCount(change), 0);
    this.history.reserve(ready.length, operations);
    for (const arrival of ready) importer.add(arrival.change);
    for (const arrival of ready) this.queue.noteApplied(arrival);
    for (const change of early) {
      this.early.add(change, change);
      this.earlyBytes += footprint(change);
      this.queue.offer(change);
    }
  }

  /** Counts as it goes, since changes that share a long string grow when they are cut apart. */
  private isolateWithinCap(batch: Batch, unready: Arrival[]): EncodedChange[] {
    let bytes = this.earlyBytes;
    return unready
      .filter((arrival) => !this.early.get(arrival))
      .map((arrival) => {
        const change = isolateChange(batch, arrival.change);
        if ((bytes += footprint(change)) <= MAX_WAITING_BYTES) return change;
        throw new BatchError(
          "too-much-waiting",
          `Over ${MAX_WAITING_BYTES >> 20} MiB of changes would be waiting for others that they ` +
            "depend on. Apply changesSince(version()) from a replica that has those.",
        );
      });
  }

  /** The changes that are not applied yet, once each. Throws if a repeat is not a true copy. */
  private withoutRepeats(batch: Batch): Arrival[] {
    const { history } = this;
    const fresh: Arrival[] = [];
    const firsts = new ChangeMap<BatchChange>();
    const applied: BatchChange[] = [];
    const doubled: BatchChange[] = [];
    for (const change of batch.allChanges()) {
      const name = batch.nameOf(change);
      if (history.has(name)) applied.push(change);
      else if (firsts.get(name)) doubled.push(change);
      else {
        const waiting = this.early.get(name);
        if (waiting && !equalBytes(waiting.bytes, encodeBatch(batch, [change]))) {
          throw actorReused(name);
        }
        firsts.add(name, change);
        const dependencies = batch.dependencyNames(change);
        fresh.push({ actor: name.actor, seq: name.seq, dependencies, change });
      }
    }

    checkCopies(batch, applied, (names) => exportNamed(history, names));
    checkCopies(batch, doubled, (names) =>
      encodeBatch(
        batch,
        names.map((name) => firsts.get(name) ?? NONE),
      ),
    );
    return fresh;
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
    this.early.delete(change);
    this.earlyBytes -= footprint(change);
    // A later batch may have brought it again, along with what it was waiting for.
    if (this.history.has(change)) return;
    const batch = Batch.borrow();
    decodeBatch(change.bytes, batch);
    new Importer(this.history, batch).add(batch.changes.last);
    batch.release();
  }
}

/**
 * Throws unless `copies` encode as their originals do. They are compared all at once, so that a
 * string which they share is encoded once, and one that differs is found by bisection.
 */
function checkCopies(
  batch: Batch,
  copies: BatchChange[],
  encodeOriginals: (names: ChangeName[]) => Uint8Array,
): void {
  if (copies.length === 0) return;
  const names = copies.map((change) => batch.nameOf(change));
  if (equalBytes(encodeOriginals(names), encodeBatch(batch, copies))) return;
  if (copies.length === 1) throw actorReused(names[0]);
  checkCopies(batch, copies.slice(0, copies.length >> 1), encodeOriginals);
  checkCopies(batch, copies.slice(copies.length >> 1), encodeOriginals);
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
