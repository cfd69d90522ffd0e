import type { ChangeRow } from "./log/actors.js";
import { Exporter } from "./log/export.js";
import type { History } from "./log/history.js";
import type { Row } from "./log/opset.js";
import { NONE } from "./table.js";
import type { Id, Json } from "./types.js";
import type { Patch } from "./view/patches.js";

/** What one call of `change` or `apply` did to a document. */
export interface Update {
  /** True for `change`, false for `apply`. */
  readonly local: boolean;
  /** True for `reset`, after which anything may have changed. `objects` is then empty. */
  readonly reset: boolean;
  /** The maps and lists in which a slot changed or a string was spliced, those in the trash included. */
  readonly objects: ReadonlySet<Id>;
  /** What the caller of `change` or `apply` gave as its `origin`. */
  readonly origin: unknown;
  /** Applied in order to the JSON from before, they give the JSON after. Only there on request. */
  readonly patches: readonly Patch[] | undefined;
  /** Exactly the changes that took effect, as a batch. */
  batch(): Uint8Array;
}

export type Subscriber = (update: Update) => void;
export type PatchSubscriber = (update: Update & { readonly patches: readonly Patch[] }) => void;

/** A point in a history: its newest record then, and how many steps that record had. */
export interface HistoryPoint {
  readonly record: ChangeRow;
  readonly span: number;
}

export function currentPoint(history: History): HistoryPoint {
  const record = history.changes.last;
  return { record, span: history.span(record) };
}

/** Computes its fields on first use, so a subscriber pays only for those that it reads. */
export class LazyUpdate implements Update {
  readonly reset = false;
  private ids: Set<Id> | undefined;
  private readonly after: HistoryPoint;

  constructor(
    readonly local: boolean,
    readonly origin: unknown,
    readonly patches: readonly Patch[] | undefined,
    private readonly history: History,
    private readonly before: HistoryPoint,
    private readonly rows: Row[],
  ) {
    this.after = currentPoint(history);
  }

  get objects(): ReadonlySet<Id> {
    return (this.ids ??= new Set(
      Array.from(new Set(this.rows), (row) => this.history.ops.idOf(row)),
    ));
  }

  batch(): Uint8Array {
    return exportBetween(this.history, this.before, this.after);
  }
}

/** `json` is the new document, if anyone wants patches. */
export function resetUpdate(history: History, json: Json | undefined): Update {
  const after = currentPoint(history);
  const batch = (): Uint8Array => exportBetween(history, { record: NONE, span: 0 }, after);
  const patches =
    json === undefined ? undefined : [{ op: "replace", path: "", value: json } as const];
  return { local: false, reset: true, origin: undefined, patches, objects: new Set(), batch };
}

function exportBetween(history: History, before: HistoryPoint, after: HistoryPoint): Uint8Array {
  const exporter = new Exporter(history);
  for (let row = before.record; row <= after.record; row++) {
    const end = row === after.record ? after.span : history.span(row);
    exporter.add(row, row === before.record ? before.span : 0, end);
  }
  return exporter.finish();
}

interface Subscription {
  readonly notify: Subscriber;
  /** For a patch subscriber: the queued updates from before it subscribed, which it must skip. */
  readonly past: readonly Update[] | undefined;
}

export class Subscribers {
  private readonly subscribers = new Set<Subscription>();
  private readonly queue: Update[] = [];
  private patchSubscribers = 0;

  get isEmpty(): boolean {
    return this.subscribers.size === 0;
  }

  get wantPatches(): boolean {
    return this.patchSubscribers > 0;
  }

  add(notify: Subscriber, wantsPatches: boolean): () => void {
    const subscription = { notify, past: wantsPatches ? [...this.queue] : undefined };
    this.subscribers.add(subscription);
    if (wantsPatches) this.patchSubscribers++;
    return () => {
      if (this.subscribers.delete(subscription) && wantsPatches) this.patchSubscribers--;
    };
  }

  /** All subscribers receive updates in the same order, even if one of them edits in response. */
  publish(update: Update): void {
    if (this.queue.push(update) > 1) return;
    for (const next of this.queue) {
      for (const { notify, past } of this.subscribers) {
        if (past?.includes(next)) continue;
        try {
          notify(next);
        } catch (error) {
          // The edit has happened, so its caller must not see it fail. DOM events do the same.
          queueMicrotask(() => {
            throw error;
          });
        }
      }
    }
    this.queue.length = 0;
  }
}
