/** Less growth than this is not worth a pause. */
const MIN_GROWTH_BYTES = 24 << 20;
const REST_MS = 2000;

/**
 * V8 keeps what a burst of work made it take, and an idle process gives it no cause to collect. A mirror
 * idles for days, so it asks for a collection once it has rested.
 */
export class MemoryTrimmer {
  private trimmedTo = process.memoryUsage.rss();
  private timer: NodeJS.Timeout | undefined;

  noteWork(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.trim(), REST_MS).unref();
  }

  private async trim(): Promise<void> {
    if (process.memoryUsage.rss() - this.trimmedTo < MIN_GROWTH_BYTES) return;
    // The session is within this process, and opens no port. Node can be built without the inspector.
    const inspector = await import("node:inspector/promises").catch(() => undefined);
    if (!inspector) return;
    const session = new inspector.Session();
    session.connect();
    await session.post("HeapProfiler.collectGarbage");
    // Disconnecting within the answer's own callback would hang.
    await new Promise(setImmediate);
    session.disconnect();
    this.trimmedTo = process.memoryUsage.rss();
  }
}
