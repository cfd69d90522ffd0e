import { EditError } from "./errors.js";
import { concatBytes } from "./format/bytes.js";
import { MAX_TIME } from "./format/layout.js";
import { type Actor, randomActor } from "./log/actors.js";
import { exportSince, spellOut } from "./log/export.js";
import { DocReader } from "./reader.js";
import { quote, Replica, type ValidityFactory } from "./replica.js";
import { LocalChange, type Transaction } from "./transaction.js";
import type { Change, Metadata, Version } from "./types.js";
import {
  LazyUpdate,
  type Moment,
  now,
  type PatchSubscriber,
  resetUpdate,
  type Subscriber,
  Subscribers,
} from "./updates.js";
import { PatchRecorder } from "./view/patches.js";

export interface ApplyOptions {
  /** Anything that tells subscribers where an update came from. It is never sent or stored. */
  readonly origin?: unknown;
}

export interface ChangeOptions extends Metadata, ApplyOptions {}

/** Sees each local change begin, and may choose to follow it. */
export type Watcher = (tx: Transaction, origin: unknown) => Watch | undefined;

interface Watch {
  /** What the edit is to be given instead. */
  readonly tx: Transaction;
  /** Called once the change stands, and before subscribers hear of it. */
  commit(): void;
}

export interface DocOptions {
  /** Names this document's changes. No two documents may write under one actor. Random by default. */
  readonly actor?: string;
  /**
   * Another way to decide validity, for the paper's slower variants and for tests.
   * @internal
   */
  readonly validity?: ValidityFactory;
}

/** A JSON document that merges with its replicas, and whose elements can be moved. */
export class Doc extends DocReader {
  /** @internal */
  readonly watchers = new Set<Watcher>();
  private author: Actor;
  private isChanging = false;
  private readonly subscribers = new Subscribers();

  constructor(options: DocOptions = {}) {
    const { actor = randomActor(), validity } = options;
    super(new Replica(validity));
    if (typeof actor !== "string") {
      throw new EditError("bad-argument", `An actor must be a string, not ${quote(actor)}.`);
    }
    this.author = this.replica.ops.actors.findOrAdd(actor);
  }

  /** Opens what `save` returned. Throws a BatchError if it is damaged. */
  static load(saved: Uint8Array, options?: DocOptions): Doc {
    const doc = new Doc(options);
    doc.apply(saved);
    return doc;
  }

  get actor(): string {
    return this.author.name;
  }

  /** How many changes have arrived and are waiting for others that they depend on. */
  get waiting(): number {
    return this.replica.inbox.waitingCount;
  }

  /** Makes one atomic change: if `edit` throws, nothing has happened. Returns what `edit` returns. */
  change<Result>(edit: (tx: Transaction) => Result, options?: ChangeOptions): Result {
    const metadata = options && copyMetadata(options);
    const before = this.begin("change");
    // Another document has written under our actor, and our next number may already be taken.
    if (this.replica.inbox.holdsChangeBy(this.actor)) {
      this.author = this.replica.ops.actors.findOrAdd(randomActor());
    }

    const change = new LocalChange(this.replica, this.author);
    const watches = this.watchers.size === 0 ? undefined : this.watch(change, options?.origin);
    let result: Result;
    this.isChanging = true;
    try {
      result = edit(watches?.at(-1)?.tx ?? change);
      if (result instanceof Promise) throw notAwaited(result);
    } catch (error) {
      change.abort();
      throw error;
    } finally {
      this.isChanging = false;
    }
    change.commit(metadata);
    watches?.forEach((watch) => watch.commit());
    this.finish(true, before, options?.origin);
    return result;
  }

  /**
   * Merges a batch. Its changes may come in any order, and repeats do nothing. Throws a BatchError
   * if it is refused, and then the document is as it was.
   */
  apply(batch: Uint8Array, options?: ApplyOptions): void {
    const before = this.begin("apply");
    const lastOperation = this.replica.ops.last;
    this.replica.inbox.receive(batch);
    this.replica.integrateAfter(lastOperation);
    this.finish(false, before, options?.origin);
  }

  /**
   * Swaps the whole history for `saved`, under a new random actor, and keeps the subscribers. This is
   * for mending a history that others cannot accept. To merge, use `apply`.
   */
  reset(saved: Uint8Array): void {
    this.begin("reset");
    const { replica, author } = Doc.load(saved);
    this.replica = replica;
    this.author = author;
    this.subscribers.publish(
      resetUpdate(replica.history, this.subscribers.wantPatches ? this.toJSON() : undefined),
    );
  }

  version(): Version {
    return this.replica.history.version();
  }

  /** One batch of all the changes that a replica at `version` lacks. */
  changesSince(version: Version = {}): Uint8Array {
    return exportSince(this.replica.history, checkVersion(version));
  }

  /** The whole history, with the changes that are still waiting. It is also a batch. */
  save(): Uint8Array {
    const applied = this.changesSince();
    return this.waiting === 0 ? applied : concatBytes([applied, ...this.replica.inbox.waiting()]);
  }

  /** The changes that `since` lacks, spelled out one at a time, each after its dependencies. */
  *history(since: Version = {}): Generator<Change> {
    const { history } = this.replica;
    for (const row of history.since(checkVersion(since))) {
      const end = history.span(row);
      for (let step = history.firstStepAfter(since, row); step < end; step++)
        yield spellOut(history, row, step);
    }
  }

  /** Calls `subscriber` after each `change` or `apply` that adds to the history. Returns its undoing. */
  subscribe(subscriber: PatchSubscriber, options: { patches: true }): () => void;
  subscribe(subscriber: Subscriber, options?: { patches?: boolean }): () => void;
  subscribe(subscriber: PatchSubscriber, options?: { patches?: boolean }): () => void {
    const wantsPatches = options?.patches === true;
    if (wantsPatches) this.checkNotChanging("subscribe for patches");
    // Whoever has asked for patches gets only updates that have them.
    return this.subscribers.add(subscriber as Subscriber, wantsPatches);
  }

  private checkNotChanging(call: string): void {
    if (this.isChanging) {
      throw new EditError("bad-moment", `Do not call ${call} from inside a change.`);
    }
  }

  private begin(call: string): Moment {
    this.checkNotChanging(call);
    const { replica, subscribers } = this;
    const { ops, placements, view } = replica;
    replica.preparedSplice = undefined;
    view.changed = subscribers.isEmpty ? undefined : [];
    replica.recorder = subscribers.wantPatches
      ? new PatchRecorder(ops, placements, view)
      : undefined;
    return now(replica.history);
  }

  private watch(tx: Transaction, origin: unknown): Watch[] {
    const watches: Watch[] = [];
    for (const watcher of this.watchers) {
      const watch = watcher(watches.at(-1)?.tx ?? tx, origin);
      if (watch) watches.push(watch);
    }
    return watches;
  }

  private finish(local: boolean, before: Moment, origin: unknown): void {
    const { ops, history, view, recorder } = this.replica;
    const added = history.changes.last - before.record;
    if (added === 1) history.foldKeystroke();
    const { changed } = view;
    if (!changed || added === 0) return;
    view.changed = this.replica.recorder = undefined;
    // An edit that failed inside the change may have named objects that no longer exist.
    const objects = local ? changed.filter((row) => row <= ops.last && ops.isObject(row)) : changed;
    this.subscribers.publish(
      new LazyUpdate(local, origin, recorder?.patches, history, before, objects),
    );
  }
}

function notAwaited(promise: Promise<unknown>): EditError {
  // Its later edits will throw, and the error below already says why.
  promise.catch(() => undefined);
  return new EditError("bad-moment", "A change cannot be async. Await first, then call change.");
}

function copyMetadata({ author, authorId, time }: Metadata): Metadata | undefined {
  if (author === undefined && authorId === undefined && time === undefined) return undefined;
  if (![author, authorId].every((text) => text === undefined || typeof text === "string")) {
    throw new EditError("bad-argument", "A change's author and authorId must be strings.");
  }
  if (time !== undefined && !(Number.isInteger(time) && time >= 0 && time <= MAX_TIME)) {
    throw new EditError(
      "bad-argument",
      `A change's time must be whole milliseconds since 1970, not ${quote(time)}.`,
    );
  }
  return {
    ...(author !== undefined && { author }),
    ...(authorId !== undefined && { authorId }),
    ...(time !== undefined && { time }),
  };
}

function checkVersion(version: Version): Version {
  const isVersion =
    Object.prototype.toString.call(version) === "[object Object]" &&
    Object.values(version).every((count) => Number.isInteger(count) && count >= 0);
  if (isVersion) return version;
  throw new EditError("bad-argument", "A version must be a value that version() returned.");
}
