/** A rate may be exceeded for as long as this many seconds' worth lasts. */
const BURST_SECONDS = 5;

/** A token bucket. */
export class Allowance {
  private tokens: number;
  private checked = performance.now();

  constructor(
    private readonly perSecond: number,
    private readonly burst = perSecond * BURST_SECONDS,
  ) {
    this.tokens = burst;
  }

  take(): boolean {
    if (this.refill() < 1) return false;
    this.tokens--;
    return true;
  }

  get isFull(): boolean {
    return this.refill() === this.burst;
  }

  private refill(): number {
    const now = performance.now();
    const earned = ((now - this.checked) / 1000) * this.perSecond;
    this.checked = now;
    return (this.tokens = Math.min(this.burst, this.tokens + earned));
  }
}

/** An allowance for each of many callers. Those who have been quiet are forgotten. */
export class Allowances {
  private readonly byCaller = new Map<string, Allowance>();
  private sweepAt = 1000;

  constructor(private readonly create: () => Allowance) {}

  take(caller: string): boolean {
    if (this.byCaller.size >= this.sweepAt) {
      for (const [name, { isFull }] of this.byCaller) if (isFull) this.byCaller.delete(name);
      this.sweepAt = 1000 + 2 * this.byCaller.size;
    }
    const allowance = this.byCaller.get(caller) ?? this.create();
    this.byCaller.set(caller, allowance);
    return allowance.take();
  }
}
