/** Something to sleep on, which any number of callers can bring forward. */
export class Alarm {
  private dueAt = Infinity;

  private timer: NodeJS.Timeout | undefined;
  private ring: (() => void) | undefined;

  get isSet(): boolean {
    return this.dueAt < Infinity;
  }

  setIn(ms: number): void {
    const dueAt = performance.now() + ms;
    if (dueAt >= this.dueAt) return;
    this.dueAt = dueAt;
    this.arm();
  }

  /** Resolves when it is due. A time that was set before the call counts. */
  async sleep(): Promise<void> {
    await new Promise<void>((resolve) => {
      this.ring = resolve;
      this.arm();
    });
    this.ring = undefined;
    this.dueAt = Infinity;
  }

  private arm(): void {
    clearTimeout(this.timer);
    if (!this.ring || !this.isSet) return;
    this.timer = setTimeout(this.ring, this.dueAt - performance.now());
  }
}
