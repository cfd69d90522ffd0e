import type { ChangeName } from "../types.js";
import { ChangeMap } from "./change-map.js";

export interface Dependent extends ChangeName {
  readonly dependencies: readonly ChangeName[];
}

interface Waiter<Item> {
  readonly item: Item;
  /** How many of its dependencies are known to be met. */
  met: number;
}

/**
 * R1: delivers each change after its actor's previous one and its dependencies. A change waits on
 * one missing dependency at a time, so any order of arrival takes linear time.
 */
export class CausalQueue<Item extends Dependent> {
  private readonly blocked = new ChangeMap<Waiter<Item>[]>();

  /** `deliver` must make `isApplied` true of its item. */
  constructor(
    private readonly isApplied: (name: ChangeName) => boolean,
    private readonly deliver: (item: Item) => void,
  ) {}

  offer(item: Item): void {
    this.advance([{ item, met: 0 }]);
  }

  /** Tells the queue of a change that was applied without passing through it. */
  noteApplied(name: ChangeName): void {
    this.advance(this.takeWaitersFor(name));
  }

  private advance(waiters: Waiter<Item>[]): void {
    for (let waiter = waiters.pop(); waiter; waiter = waiters.pop()) {
      const missing = this.firstMissing(waiter);
      if (missing) this.block(waiter, missing);
      else {
        this.deliver(waiter.item);
        for (const next of this.takeWaitersFor(waiter.item)) waiters.push(next);
      }
    }
  }

  private firstMissing(waiter: Waiter<Item>): ChangeName | undefined {
    const { actor, seq, dependencies } = waiter.item;
    const previous = { actor, seq: seq - 1 };
    if (!this.isApplied(previous)) return previous;
    for (; waiter.met < dependencies.length; waiter.met++) {
      if (!this.isApplied(dependencies[waiter.met])) return dependencies[waiter.met];
    }
    return undefined;
  }

  private block(waiter: Waiter<Item>, name: ChangeName): void {
    const others = this.blocked.get(name);
    if (others) others.push(waiter);
    else this.blocked.add(name, [waiter]);
  }

  private takeWaitersFor(name: ChangeName): Waiter<Item>[] {
    const waiters = this.blocked.get(name);
    if (waiters) this.blocked.delete(name);
    return waiters ?? [];
  }
}
