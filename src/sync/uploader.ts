import { Backoff } from "./backoff.js";
import { Refusal } from "./wire/refusal.js";

/** Browsers open six connections to a host. Two are left for downloads. */
const AT_ONCE = 4;

/** Runs uploads a few at a time, tries again after passing faults, and sets aside what is refused. */
export class Uploader {
  /** By hash: the uploads that will not be tried again until they are queued again. */
  readonly refused = new Map<string, Refusal>();

  private readonly queue = new Set<string>();
  private readonly running = new Map<string, AbortController>();
  private readonly backoff: Backoff;
  private pause: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly upload: (hash: string, signal: AbortSignal) => Promise<void>,
    private readonly onRefusal: () => void,
    backoffScale?: number,
  ) {
    this.backoff = new Backoff(backoffScale);
  }

  get isBusy(): boolean {
    return this.running.size > 0;
  }

  add(hashes: Iterable<string>): void {
    for (const hash of hashes) {
      this.refused.delete(hash);
      if (!this.running.has(hash)) this.queue.add(hash);
    }
    this.startMore();
  }

  /** For a file that needs no uploading after all. One that is under way is left to finish. */
  remove(hash: string): void {
    this.queue.delete(hash);
    this.refused.delete(hash);
  }

  cancel(hash: string): void {
    this.remove(hash);
    this.running.get(hash)?.abort();
    this.running.delete(hash);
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
    for (const hash of this.running.keys()) this.cancel(hash);
  }

  private startMore(): void {
    for (const hash of this.queue) {
      if (this.pause !== undefined || this.running.size >= AT_ONCE) return;
      this.queue.delete(hash);
      void this.run(hash);
    }
  }

  private async run(hash: string): Promise<void> {
    const controller = new AbortController();
    this.running.set(hash, controller);
    try {
      await this.upload(hash, controller.signal);
      this.backoff.reset();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (!controller.signal.aborted) this.fail(hash, error);
    } finally {
      if (!controller.signal.aborted) this.running.delete(hash);
      this.startMore();
    }
  }

  private fail(hash: string, refusal: Refusal): void {
    // Uploads that fail together count as one failure.
    if (refusal.isPassing && this.pause !== undefined) return void this.queue.add(hash);
    const wait = refusal.isPassing ? this.backoff.next(refusal.isOverload) : undefined;
    if (wait === undefined) {
      this.refused.set(hash, refusal);
      return this.onRefusal();
    }
    this.queue.add(hash);
    this.wait(wait);
  }
}
