/** With live text, the least time between two changes. */
const WRITE_MS = 500;
/** Without it, the whole string is written after a pause of this long. */
const PAUSE_MS = 700;
/** A pause of this long ends a burst of typing, which is one step to undo. */
const BURST_MS = 1000;

/** When keystrokes are written, and which of them are undone together. */
export class TypingPace {
  private timer: ReturnType<typeof setTimeout> | undefined;
  private writtenAt = -Infinity;
  private last: { readonly time: number; readonly offset: number } | undefined;

  /** `write` returns whether there was anything to write. */
  constructor(
    private readonly write: () => boolean,
    private readonly onIdle: () => void,
  ) {}

  /** True from a keystroke until typing has stopped and all of it is written. */
  get isBusy(): boolean {
    return this.timer !== undefined;
  }

  /** Whether an edit of this range goes on from the last one, in time and in place. */
  continues(start: number, end: number): boolean {
    const { last } = this;
    if (!last || Date.now() - last.time >= BURST_MS) return false;
    return start <= last.offset && last.offset <= end;
  }

  /** Notes a keystroke that has left the caret at `offset`. */
  noteKey(offset: number, isLive: boolean): void {
    this.last = { time: Date.now(), offset };
    if (!isLive) this.wait(PAUSE_MS);
    else if (!this.isBusy) this.wait(Math.min(WRITE_MS, this.writtenAt + WRITE_MS - Date.now()));
  }

  /** Others' edits have shifted the text around the caret. */
  shift(distance: number): void {
    this.last &&= { ...this.last, offset: this.last.offset + distance };
  }

  noteWrite(): void {
    this.writtenAt = Date.now();
  }

  stop(): void {
    clearTimeout(this.timer);
    this.timer = this.last = undefined;
  }

  private wait(ms: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.tick(), Math.max(0, ms));
  }

  private tick(): void {
    if (this.write()) return this.wait(WRITE_MS);
    this.timer = undefined;
    this.onIdle();
  }
}
