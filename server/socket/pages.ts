import { batchFormat, compactBatch, joinBatches } from "../../src/crdt/batches.js";
import { type Frame, toFrames } from "../../src/protocol/frames.js";
import type { Store } from "../storage/store.js";
import type { LogIndex } from "./log-index.js";

/** A page stays cached for this long after its last use, which is enough for clients that connect together to share it. */
const CACHE_MS = 2000;
/** Clients at different places in a long log share no pages, and would fill the memory with them. */
const MAX_CACHED_BYTES = 32 << 20;

/** A `changes` message. */
export interface Page {
  readonly frames: Frame[];
  /** The batch format that its reader must know. */
  readonly format: number;
}

const EMPTY_PAGE: Page = { frames: [], format: 1 };

interface CachedPage {
  readonly page: Promise<Page>;
  readonly size: number;
  readonly expiry: NodeJS.Timeout;
}

/** Turns ranges of one workspace's log into `changes` messages. */
export class Pages {
  private readonly cache = new Map<string, CachedPage>();
  private cachedBytes = 0;

  constructor(
    private readonly store: Store,
    private readonly workspace: string,
    private readonly index: LogIndex,
  ) {}

  /** The message for `changes`, which are at these positions in the log. */
  encode(positions: readonly number[], changes: readonly Uint8Array[]): Page {
    const batch = changes.length === 1 ? changes[0] : compactBatch(joinBatches(changes));
    const upTo = this.index.versionOf(positions);
    const frames = toFrames({ type: "changes", upTo, history: this.index.bytes }, batch);
    return { frames, format: batchFormat(batch) };
  }

  /** The message for what `version` lacks from `after + 1` to `last`. No frames if that is nothing. */
  async read(after: number, last: number, version?: ReadonlyMap<string, number>): Promise<Page> {
    const positions = this.index.lacking(after, last, version);
    if (positions.length === 0) return EMPTY_PAGE;
    if (positions.length < last - after) return this.load(after, last, positions);

    const key = `${after}-${last}`;
    const cached = this.cache.get(key);
    cached?.expiry.refresh();
    if (cached) return cached.page;
    const page = this.load(after, last, positions);
    this.addToCache(key, page, this.index.bytesBetween(after, last));
    return page;
  }

  private addToCache(key: string, page: Promise<Page>, size: number): void {
    for (const oldest of this.cache.keys()) {
      if (this.cachedBytes + size <= MAX_CACHED_BYTES) break;
      this.evict(oldest);
    }
    const expiry = setTimeout(() => this.evict(key), CACHE_MS).unref();
    this.cache.set(key, { page, size, expiry });
    this.cachedBytes += size;
    page.catch(() => this.evict(key));
  }

  private evict(key: string): void {
    const page = this.cache.get(key);
    if (!page) return;
    clearTimeout(page.expiry);
    this.cachedBytes -= page.size;
    this.cache.delete(key);
  }

  private async load(after: number, last: number, positions: number[]): Promise<Page> {
    const changes = await this.store.readChanges(this.workspace, after, last);
    if (changes.length !== last - after) throw new Error("The log is shorter than it was.");
    return this.encode(
      positions,
      positions.map((position) => changes[position - after - 1]),
    );
  }
}
