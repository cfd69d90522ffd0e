import { Backoff, type RetryOptions } from "../transport/backoff.js";
import { inPacks } from "../../protocol/pack.js";
import { Refusal } from "../../protocol/refusal.js";

/** Browsers open six connections to a host. Two are left for downloads. */
const AT_ONCE = 4;

export interface UploaderParts {
  /** Sends one file, or several that fit in a pack. */
  readonly upload: (hashes: readonly string[], signal: AbortSignal) => Promise<void>;
  readonly sizeOf: (hash: string) => number;
  readonly onRefusal: () => void;
  readonly retry: RetryOptions;
}

/** Runs uploads a few at a time, tries again after passing faults, and sets aside what is refused. */
export class Uploader {
  /** By hash: the uploads that will not be tried again until they are queued again. */
  readonly refused = new Map<string, Refusal>();

  private readonly queue = new Set<string>();
  /** Files from a pack that was refused. Only by themselves can they be told apart. */
  private readonly unpacked = new Set<string>();
  private readonly running = new Map<AbortController, readonly string[]>();
  private readonly backoff: Backoff;
  private pause: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly parts: UploaderParts) {
    this.backoff = new Backoff(parts.retry);
  }

  get isBusy(): boolean {
    return this.running.size > 0;
  }

  add(hashes: Iterable<string>): void {
    const underWay = new Set([...this.running.values()].flat());
    for (const hash of hashes) {
      this.refused.delete(hash);
      if (!underWay.has(hash)) this.queue.add(hash);
    }
    this.startMore();
  }

  /** For a file that needs no uploading after all. One that is under way is left to finish. */
  remove(hash: string): void {
    for (const collection of [this.queue, this.unpacked, this.refused]) collection.delete(hash);
  }

  /** Also stops it if it is under way, unless that is in a pack with others. */
  cancel(hash: string): void {
    this.remove(hash);
    for (const [controller, hashes] of this.running) {
      if (hashes.length === 1 && hashes[0] === hash) this.abort(controller);
    }
  }

  /** Starts nothing for `ms`. */
  wait(ms: number): void {
    clearTimeout(this.pause);
    this.pause = setTimeout(() => {
      this.pause = undefined;
      this.startMore();
    }, ms);
  }

  stop(): void {
    clearTimeout(this.pause);
    this.pause = undefined;
    this.queue.clear();
    for (const controller of this.running.keys()) this.abort(controller);
  }

  private abort(controller: AbortController): void {
    controller.abort();
    this.running.delete(controller);
  }

  private startMore(): void {
    while (this.queue.size > 0 && this.pause === undefined && this.running.size < AT_ONCE) {
      const [next] = inPacks(this.queued());
      for (const { hash } of next) this.queue.delete(hash);
      void this.run(next.map(({ hash }) => hash));
    }
  }

  private *queued(): Iterable<{ hash: string; size: number }> {
    for (const hash of this.queue) {
      yield { hash, size: this.unpacked.has(hash) ? Infinity : this.parts.sizeOf(hash) };
    }
  }

  private async run(hashes: readonly string[]): Promise<void> {
    const controller = new AbortController();
    this.running.set(controller, hashes);
    try {
      await this.parts.upload(hashes, controller.signal);
      this.backoff.reset();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (!controller.signal.aborted) this.fail(hashes, error);
    } finally {
      this.running.delete(controller);
      this.startMore();
    }
  }

  private fail(hashes: readonly string[], refusal: Refusal): void {
    if (!refusal.isPassing) {
      if (hashes.length === 1) return this.setAside(hashes, refusal);
      for (const hash of hashes) this.unpacked.add(hash);
    } else if (this.pause === undefined) {
      // Uploads that fail together count as one failure.
      const wait = this.backoff.next(refusal.isOverload);
      if (wait === undefined) return this.setAside(hashes, refusal);
      this.wait(wait);
    }
    for (const hash of hashes) this.queue.add(hash);
  }

  private setAside(hashes: readonly string[], refusal: Refusal): void {
    for (const hash of hashes) this.refused.set(hash, refusal);
    this.parts.onRefusal();
  }
}
