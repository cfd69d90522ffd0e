import { Emitter } from "../../sync/emitter.js";
import type { Author } from "../../store/shell/author.js";
import { MemorySession } from "./memory-session.js";

/** Two sessions and the wire between them. It starts out cut. */
export class Link {
  readonly ends: readonly [MemorySession, MemorySession];
  /** Fires when it has been switched or an end has changed, once all that can cross has crossed. */
  readonly settled = new Emitter();
  isUp = false;
  private isSyncDue = false;

  constructor(first: Author, second: Author) {
    this.ends = [new MemorySession(this, first), new MemorySession(this, second)];
  }

  otherEnd(end: MemorySession): MemorySession {
    return this.ends[end === this.ends[0] ? 1 : 0];
  }

  setUp(isUp: boolean): void {
    this.isUp = isUp;
    this.sync();
  }

  /** Not at once, because the document's other subscribers have yet to be called for the change. */
  syncSoon(): void {
    if (this.isSyncDue) return;
    this.isSyncDue = true;
    queueMicrotask(() => {
      this.isSyncDue = false;
      this.sync();
    });
  }

  private sync(): void {
    for (const end of this.ends) {
      if (this.isUp) end.receiveFrom(this.otherEnd(end));
      else end.presence.receive(undefined);
    }
    for (const end of this.ends) end.statusChanges.emit();
    this.settled.emit();
  }
}
