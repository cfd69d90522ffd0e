import { BatchError, type Doc, joinBatches } from "../../crdt/index.js";
import { Emitter } from "../emitter.js";
import { Refusal } from "../../protocol/refusal.js";
import type { WorkspaceStorage, RelayState } from "./storage.js";

/** Changes that came from the relay wait this long, so that many share one write. */
const UNHURRIED_MS = 300;
const RETRY_MS = 3000;

/** Keeps a document on the device, and knows whether its unsent edits are safe there. */
export class DocPersister {
  /** Why the device is not keeping edits, if it is not. */
  problem: string | undefined;
  readonly progress = new Emitter();

  /** Counts the edits that must be kept, and how many of them are. */
  private urgent = { asked: 0, kept: 0 };
  private replace = false;
  private isDue = false;
  private writing: Promise<void> | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private isClosed = false;

  constructor(
    private readonly doc: Doc,
    private readonly storage: WorkspaceStorage,
    private readonly relayState: () => RelayState,
  ) {
    storage.onLoss(() => this.keepNow());
  }

  get hasKeptAll(): boolean {
    return this.urgent.kept === this.urgent.asked;
  }

  /** Fills the document from the device. Throws only for data from a newer version. */
  async load(): Promise<RelayState | undefined> {
    try {
      const { batches, relay } = await this.storage.load();
      if (batches.length > 0 && !this.tryToApply(joinBatches(batches))) {
        // Whatever is damaged comes again from the relay, and is then written afresh.
        for (const batch of batches) this.tryToApply(batch);
        this.replace = true;
      }
      return relay;
    } catch (error) {
      if (error instanceof Refusal) throw error;
      this.problem = describeStorageError(error);
      return undefined;
    }
  }

  /** For edits that the relay may not have. With `replace`, the stored history is dropped. */
  keepNow(replace = false): void {
    this.urgent.asked++;
    this.replace ||= replace;
    void this.flush();
  }

  keepSoon(): void {
    this.flushIn(UNHURRIED_MS);
  }

  /** Resolves when all so far has been written, or has failed to be. */
  flush(): Promise<void> {
    if (this.isClosed) return this.writing ?? Promise.resolve();
    clearTimeout(this.timer);
    this.timer = undefined;
    this.isDue = true;
    return (this.writing ??= this.writeWhileDue());
  }

  async close(): Promise<void> {
    const last = this.flush();
    this.isClosed = true;
    await last;
  }

  private flushIn(ms: number): void {
    if (!this.isClosed) this.timer ??= setTimeout(() => void this.flush(), ms);
  }

  private async writeWhileDue(): Promise<void> {
    while (this.isDue) {
      const { asked, kept } = this.urgent;
      // Changes that wait for a damaged record are in no other place, until that has come again.
      const replace = this.replace && this.doc.waiting === 0;
      this.isDue = false;
      if (replace) this.replace = false;
      try {
        await this.storage.keep(this.doc, this.relayState(), { isUrgent: asked > kept, replace });
        this.urgent.kept = asked;
        this.problem = undefined;
      } catch (error) {
        this.replace ||= replace;
        this.problem = describeStorageError(error);
        this.flushIn(RETRY_MS);
      }
      this.progress.emit();
    }
    this.writing = undefined;
  }

  private tryToApply(batch: Uint8Array): boolean {
    try {
      this.doc.apply(batch);
      return true;
    } catch (error) {
      if (!(error instanceof BatchError)) throw error;
      if (error.code === "newer-format") throw new Refusal("wrong-protocol", error.message);
      return false;
    }
  }
}

export function describeStorageError(error: unknown): string {
  if (error instanceof Refusal) return error.message;
  if (error instanceof Error && "syscall" in error) return `The disk failed: ${error.message}.`;
  const isFull = error instanceof Error && error.name === "QuotaExceededError";
  return isFull ? "This browser's storage is full." : "This browser's storage is not working.";
}
