/** A rate may be exceeded for as long as this many seconds' worth lasts. */
const BURST_SECONDS = 5;

export class TokenBucket {
  private tokens: number;
  private refilledAt = performance.now();

  constructor(
    private readonly perSecond: number,
    private readonly burst = perSecond * BURST_SECONDS,
  ) {
    this.tokens = burst;
  }

  /** False if it is empty. A cost above what is left is granted, and leaves a debt. */
  take(cost = 1): boolean {
    if (this.refill() < 1) return false;
    this.tokens -= cost;
    return true;
  }

  get isFull(): boolean {
    return this.refill() === this.burst;
  }

  private refill(): number {
    const now = performance.now();
    const earned = ((now - this.refilledAt) / 1000) * this.perSecond;
    this.refilledAt = now;
    return (this.tokens = Math.min(this.burst, this.tokens + earned));
  }
}

/** A token bucket for each caller. Full buckets are dropped, so that the map stays small. */
export class RateLimiter {
  private readonly buckets = new Map<string, TokenBucket>();
  private sweepAt = 1000;

  constructor(private readonly create: () => TokenBucket) {}

  take(caller: string, cost = 1): boolean {
    if (this.buckets.size >= this.sweepAt) {
      for (const [name, { isFull }] of this.buckets) if (isFull) this.buckets.delete(name);
      this.sweepAt = 1000 + 2 * this.buckets.size;
    }
    const bucket = this.buckets.get(caller) ?? this.create();
    this.buckets.set(caller, bucket);
    return bucket.take(cost);
  }
}
