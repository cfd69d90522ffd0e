import { compactBatch, joinBatches } from "../../src/crdt/batches.js";
import { type Frame, toFrames } from "../../src/sync/wire/frames.js";
import type { Store } from "../storage/store.js";
import type { LogIndex } from "./log-index.js";

/** A page stays cached for this long after its last use, which is enough for a crowd to share it. */
const CACHE_MS = 2000;
/** Readers who are far apart in a long log share nothing, and must not fill the memory with it. */
const MAX_CACHED_BYTES = 32 << 20;

interface CachedPage {
  readonly frames: Promise<Frame[]>;
  readonly size: number;
  readonly expiry: NodeJS.Timeout;
}

/** Turns stretches of one workspace's log into `changes` messages. */
export class Pages {
  private readonly cache = new Map<string, CachedPage>();
  private cachedBytes = 0;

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
    const cached = this.cache.get(key);
    cached?.expiry.refresh();
    if (cached) return cached.frames;
    const frames = this.load(after, last, positions);
    this.remember(key, frames, this.index.bytesBetween(after, last));
    return frames;
  }

  private remember(key: string, frames: Promise<Frame[]>, size: number): void {
    for (const oldest of this.cache.keys()) {
      if (this.cachedBytes + size <= MAX_CACHED_BYTES) break;
      this.forget(oldest);
    }
    const expiry = setTimeout(() => this.forget(key), CACHE_MS).unref();
    this.cache.set(key, { frames, size, expiry });
    this.cachedBytes += size;
    frames.catch(() => this.forget(key));
  }

  private forget(key: string): void {
    const page = this.cache.get(key);
    if (!page) return;
    clearTimeout(page.expiry);
    this.cachedBytes -= page.size;
    this.cache.delete(key);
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
