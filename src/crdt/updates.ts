import type { ChangeRow } from "./log/actors.js";
import { exportChanges } from "./log/export.js";
import type { History } from "./log/history.js";
import type { Row } from "./log/opset.js";
import type { Id } from "./types.js";

/** What one call of `change` or `apply` did to a document. */
export interface Update {
  /** True for `change`, false for `apply`. */
  readonly local: boolean;
  /** True for `reset`, after which anything may have changed. `objects` is then empty. */
  readonly reset: boolean;
  /** The maps and lists in which a slot changed, those in the trash included. */
  readonly objects: ReadonlySet<Id>;
  /** Exactly the changes that took effect, as a batch. */
  batch(): Uint8Array;
}

export type Subscriber = (update: Update) => void;

/** Works out its details only when asked, so a subscriber pays for what it reads. */
export class LazyUpdate implements Update {
  readonly reset = false;
  private ids: Set<Id> | undefined;
  private readonly last: ChangeRow;

  constructor(
    readonly local: boolean,
    private readonly history: History,
    private readonly before: ChangeRow,
    private readonly rows: Row[],
  ) {
    this.last = history.changes.last;
  }

  get objects(): ReadonlySet<Id> {
    return (this.ids ??= new Set(
      Array.from(new Set(this.rows), (row) => this.history.ops.idOf(row)),
    ));
  }

  batch(): Uint8Array {
    const changes: ChangeRow[] = [];
    for (let change = this.before; change < this.last;) changes.push(++change as ChangeRow);
    return exportChanges(this.history, changes);
  }
}

export function resetUpdate(history: History): Update {
  const changes = history.since({});
  const batch = (): Uint8Array => exportChanges(history, changes);
  return { local: false, reset: true, objects: new Set(), batch };
}

export class Subscribers {
  private readonly subscribers = new Set<{ notify: Subscriber }>();
  private readonly queue: Update[] = [];

  get isEmpty(): boolean {
    return this.subscribers.size === 0;
  }

  add(notify: Subscriber): () => void {
    const subscription = { notify };
    this.subscribers.add(subscription);
    return () => void this.subscribers.delete(subscription);
  }

  /** All subscribers hear of updates in the same order, even if one of them edits in response. */
  publish(update: Update): void {
    if (this.queue.push(update) > 1) return;
    for (const next of this.queue) {
      for (const { notify } of this.subscribers) {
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
