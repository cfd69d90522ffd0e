import type { MessageOf, RelayMessage } from "../../src/protocol/messages.js";
import type { Store } from "../storage/store.js";

/** Past this many, the oldest is left to the notices alone. */
const MAX_AWAITED = 10_000;

interface Audience {
  broadcast(message: RelayMessage): void;
  failAll(error: unknown): void;
}

/** Tells a workspace's clients which of its files the store has. */
export class FileNews {
  /** Grows while files are being uploaded. Of other relays' uploads it counts only the ends. */
  activity = 0;

  /** The files that came or went and are not yet announced. */
  private readonly due = new Set<string>();
  /** The files that some client was told are missing. */
  private readonly awaited = new Set<string>();
  private isSpreading = false;

  constructor(
    private readonly store: Store,
    private readonly workspace: string,
    private readonly audience: Audience,
  ) {}

  async describe(hashes: readonly string[]): Promise<MessageOf<"files">> {
    const { store, workspace, awaited } = this;
    const storage = (await store.getWorkspace(workspace))?.storage ?? 0;
    const sizes = await store.fileSizes(workspace, hashes);
    const missing = hashes.filter((hash) => !sizes.has(hash));
    for (const hash of missing) awaited.add(hash);
    for (const oldest of awaited) {
      if (awaited.size <= MAX_AWAITED) break;
      awaited.delete(oldest);
    }
    return { type: "files", stored: [...sizes.keys()], missing, storage };
  }

  noteActivity(): void {
    this.activity++;
  }

  announce(hash: string): void {
    this.noteActivity();
    this.due.add(hash);
    this.awaited.delete(hash);
    if (!this.isSpreading) void this.spread();
  }

  /** A relay can die between storing a file and telling the others, so they look for themselves. */
  beat(): void {
    if (this.awaited.size === 0) return;
    this.store.fileSizes(this.workspace, [...this.awaited]).then(
      (sizes) => sizes.forEach((_, hash) => this.announce(hash)),
      (error: unknown) => this.audience.failAll(error),
    );
  }

  /** One look at the store at a time, so that news of one file cannot arrive out of order. */
  private async spread(): Promise<void> {
    this.isSpreading = true;
    try {
      while (this.due.size > 0) {
        const hashes = [...this.due];
        this.due.clear();
        this.audience.broadcast(await this.describe(hashes));
      }
    } catch (error) {
      this.audience.failAll(error);
    }
    this.isSpreading = false;
  }
}
