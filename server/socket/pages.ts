import { compactBatch, joinBatches } from "../../src/crdt/batches.js";
import { type Frame, toFrames } from "../../src/sync/wire/frames.js";
import type { Store } from "../storage/store.js";
import type { LogIndex } from "./log-index.js";

/** A page stays cached for this long after its last use, which is enough for a crowd to share it. */
const CACHE_MS = 2000;

/** Turns stretches of one workspace's log into `changes` messages. */
export class Pages {
  private readonly cache = new Map<string, { frames: Promise<Frame[]>; expiry: NodeJS.Timeout }>();

  constructor(
    private readonly store: Store,
    private readonly workspace: string,
    private readonly index: LogIndex,
  ) {}

  /** The message for changes that are at hand, and are at these positions. */
  frame(positions: readonly number[], changes: readonly Uint8Array[]): Frame[] {
    const batch = changes.length === 1 ? changes[0] : compactBatch(joinBatches(changes));
    const upTo = this.index.reach(positions);
    return toFrames({ type: "changes", upTo, history: this.index.bytes }, batch);
  }

  /** The message for what `version` lacks from `after + 1` to `last`. No frames if that is nothing. */
  async read(after: number, last: number, version?: ReadonlyMap<string, number>): Promise<Frame[]> {
    const positions = this.index.lacking(after, last, version);
    if (positions.length === 0) return [];
    if (positions.length < last - after) return this.load(after, last, positions);

    const key = `${after}-${last}`;
    let page = this.cache.get(key);
    if (page) page.expiry.refresh();
    else {
      const expiry = setTimeout(() => this.cache.delete(key), CACHE_MS).unref();
      this.cache.set(key, (page = { frames: this.load(after, last, positions), expiry }));
      page.frames.catch(() => this.cache.delete(key));
    }
    return page.frames;
  }

  private async load(after: number, last: number, positions: number[]): Promise<Frame[]> {
    const changes = await this.store.readChanges(this.workspace, after, last);
    if (changes.length !== last - after) throw new Error("The log is shorter than it was.");
    return this.frame(
      positions,
      positions.map((position) => changes[position - after - 1]),
    );
  }
}
