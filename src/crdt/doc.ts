import { EditError } from "./errors.js";
import { concatBytes } from "./format/bytes.js";
import { MAX_TIME } from "./format/layout.js";
import { type Actor, randomActor } from "./log/actors.js";
import { exportSince, exportUpTo, toPlainChange } from "./log/export.js";
import { ROOT_ROW } from "./log/opset.js";
import { LocalChange } from "./local-change.js";
import { DocReader } from "./reader.js";
import { quote, Replica, type ValidityFactory } from "./replica.js";
import type { IfShaped, TypedTransaction } from "./shape.js";
import type { DocTransaction } from "./transaction.js";
import type { Change, Metadata, Version } from "./types.js";
import {
  LazyUpdate,
  type HistoryPoint,
  currentPoint,
  type PatchSubscriber,
  resetUpdate,
  type Subscriber,
  Subscribers,
} from "./updates.js";
import { PatchRecorder } from "./view/patches.js";
import { toJson } from "./view/to-json.js";

export interface ApplyOptions {
  /** Anything that tells subscribers where an update came from. It is never sent or stored. */
  readonly origin?: unknown;
}

export interface ChangeOptions extends Metadata, ApplyOptions {}

/** The callback of `change`. */
export interface Edit<Shape, Result> {
  (tx: IfShaped<Shape, TypedTransaction, DocTransaction>): Result;
  /**
   * Every function has this. Declaring it makes the compiler compare overrides of `change` in both
   * directions, so that a subclass may still type its callback with the smaller `Transaction`.
   */
  readonly name?: string;
}

/** Called as each local change begins. It returns an Interception to wrap that change's edits. */
export type Interceptor = (tx: DocTransaction, origin: unknown) => Interception | undefined;

interface Interception {
  /** A wrapper, which the change's callback gets instead. */
  readonly tx: DocTransaction;
  /** Called after the change is committed, and before subscribers are notified. */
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
  /**
   * Given each local change's exact size as a batch, before it is committed. Throws to refuse it.
   * @internal
   */
  readonly checkChangeSize?: (bytes: number) => void;
}

/**
 * A JSON document that merges with its replicas, and whose elements can be moved. `Shape` is the type
 * of its JSON. The compiler checks reads and edits against it; nothing checks what others send.
 */
export class Doc<Shape = unknown> extends DocReader<Shape> {
  /** @internal */
  readonly interceptors = new Set<Interceptor>();
  private author: Actor;
  private isChanging = false;
  private readonly subscribers = new Subscribers();
  /** @internal */
  private readonly checkChangeSize: DocOptions["checkChangeSize"];

  constructor(options: DocOptions = {}) {
    const { actor = randomActor(), validity } = options;
    super(new Replica(validity));
    if (typeof actor !== "string") {
      throw new EditError("bad-argument", `An actor must be a string, not ${quote(actor)}.`);
    }
    this.author = this.replica.ops.actors.findOrAdd(actor);
    this.checkChangeSize = options.checkChangeSize;
  }

  /** Opens what `save` returned. Throws a BatchError if it is damaged. */
  static load<Shape>(saved: Uint8Array, options?: DocOptions): Doc<Shape>;
  static load(saved: Uint8Array, options?: DocOptions): Doc;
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

  /**
   * Whether the history has a splice. Every new local change then depends on one.
   * @internal
   */
  get hasSplices(): boolean {
    return this.replica.ops.splices.length > 0;
  }

  /** Makes one atomic change: if `edit` throws, nothing has happened. Returns what `edit` returns. */
  change<Result>(edit: Edit<Shape, Result>, options?: ChangeOptions): Result;
  change<Result>(edit: (tx: DocTransaction) => Result, options?: ChangeOptions): Result {
    const metadata = options && copyMetadata(options);
    const before = this.begin("change");
    // Another document has written under our actor, and our next number may already be taken.
    if (this.replica.inbox.holdsChangeBy(this.actor)) {
      this.author = this.replica.ops.actors.findOrAdd(randomActor());
    }

    const change = new LocalChange(this.replica, this.author);
    const interceptions =
      this.interceptors.size === 0 ? undefined : this.intercept(change, options?.origin);
    let result: Result;
    this.isChanging = true;
    try {
      result = edit(interceptions?.at(-1)?.tx ?? change);
      if (result instanceof Promise) throw notAwaited(result);
      if (this.checkChangeSize && !change.isEmpty) this.checkChangeSize(change.measure(metadata));
    } catch (error) {
      change.abort();
      throw error;
    } finally {
      this.isChanging = false;
    }
    change.commit(metadata);
    interceptions?.forEach((interception) => interception.commit());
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
    replica.inheritSnapshots(this.replica);
    this.replica = replica;
    this.author = author;
    const { ops, view, history } = replica;
    const json = this.subscribers.wantPatches ? toJson(ops, view, ROOT_ROW) : undefined;
    this.subscribers.publish(resetUpdate(history, json));
  }

  version(): Version {
    return this.replica.history.version();
  }

  /**
   * The document as it was at `version`, as a new one with an actor of its own. Throws if this one
   * lacks any of those changes, or if the version leaves out a change that one of them depends on.
   */
  at(version: Version): Doc<Shape> {
    return Doc.load<Shape>(exportUpTo(this.replica.history, checkVersion(version)));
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

  /** The changes that `since` lacks, as plain objects, each after its dependencies. */
  *history(since: Version = {}): Generator<Change> {
    const { history } = this.replica;
    for (const row of history.since(checkVersion(since))) {
      const end = history.span(row);
      for (let step = history.firstStepAfter(since, row); step < end; step++)
        yield toPlainChange(history, row, step);
    }
  }

  /** Calls `subscriber` after each `change` or `apply` that adds to the history. Returns a function that unsubscribes. */
  subscribe(subscriber: PatchSubscriber, options: { patches: true }): () => void;
  subscribe(subscriber: Subscriber, options?: { patches?: boolean }): () => void;
  subscribe(subscriber: PatchSubscriber, options?: { patches?: boolean }): () => void {
    const wantsPatches = options?.patches === true;
    if (wantsPatches) this.checkNotChanging("subscribe for patches");
    // The cast is safe: a subscriber that asks for patches gets only updates that have them.
    return this.subscribers.add(subscriber as Subscriber, wantsPatches);
  }

  private checkNotChanging(call: string): void {
    if (this.isChanging) {
      throw new EditError("bad-moment", `Do not call ${call} from inside a change.`);
    }
  }

  private begin(call: string): HistoryPoint {
    this.checkNotChanging(call);
    const { replica, subscribers } = this;
    const { ops, placements, view } = replica;
    view.changed = subscribers.isEmpty ? undefined : [];
    replica.recorder = subscribers.wantPatches
      ? new PatchRecorder(ops, placements, view)
      : undefined;
    return currentPoint(replica.history);
  }

  private intercept(tx: DocTransaction, origin: unknown): Interception[] {
    const interceptions: Interception[] = [];
    for (const interceptor of this.interceptors) {
      const interception = interceptor(interceptions.at(-1)?.tx ?? tx, origin);
      if (interception) interceptions.push(interception);
    }
    return interceptions;
  }

  private finish(local: boolean, before: HistoryPoint, origin: unknown): void {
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
