import type { MessageOf, RelayMessage } from "../../src/protocol/messages.js";
import type { Store } from "../storage/store.js";

/** Past this many, the oldest is no longer polled for, and only a notice announces it. */
const MAX_AWAITED = 10_000;

interface Clients {
  broadcast(message: RelayMessage): void;
  failAll(error: unknown): void;
}

/** Tells a workspace's clients which of its files the store has. */
export class FileAnnouncer {
  /** Grows while files are being uploaded. Of other relays' uploads it counts only the ends. */
  activity = 0;

  /** The files that came or went and are not yet announced. */
  private readonly pending = new Set<string>();
  /** The files that some client was told are missing. */
  private readonly awaited = new Set<string>();
  private isBroadcasting = false;
  /** The workspace's stored bytes, when they were last read. */
  private storage: number | undefined;

  constructor(
    private readonly store: Store,
    private readonly workspace: string,
    private readonly clients: Clients,
  ) {}

  async describe(hashes: readonly string[]): Promise<MessageOf<"files">> {
    const { store, workspace, awaited } = this;
    const storage = (await store.getWorkspace(workspace))?.storage ?? 0;
    const marked = await store.damagedFiles(workspace);
    // Read last, so that the message cannot be overtaken by a newer one about the same file.
    const sizes = await store.fileSizes(workspace, hashes);
    const missing = hashes.filter((hash) => !sizes.has(hash));
    for (const hash of missing) awaited.add(hash);
    for (const oldest of awaited) {
      if (awaited.size <= MAX_AWAITED) break;
      awaited.delete(oldest);
    }
    const damaged = missing.filter((hash) => marked.has(hash));
    const stored = [...sizes.keys()];
    return { type: "files", stored, missing, ...(damaged.length > 0 && { damaged }), storage };
  }

  noteActivity(): void {
    this.activity++;
  }

  announce(hash: string): void {
    this.noteActivity();
    this.pending.add(hash);
    this.awaited.delete(hash);
    if (!this.isBroadcasting) void this.broadcastPending();
  }

  /**
   * Another process, such as `regraft check`, may mark a file as damaged with no notice. That
   * changes the workspace's storage, which the room reads once a heartbeat.
   */
  noteStorage(storage: number): void {
    const isChanged = storage !== (this.storage ?? storage);
    this.storage = storage;
    if (!isChanged) return;
    this.store.damagedFiles(this.workspace).then(
      (sizes) => {
        for (const hash of sizes.keys()) if (!this.awaited.has(hash)) this.announce(hash);
      },
      (error: unknown) => this.clients.failAll(error),
    );
  }

  /** Polls for the awaited files, since a relay can die between storing one and its notice. */
  beat(): void {
    if (this.awaited.size === 0) return;
    this.store.fileSizes(this.workspace, [...this.awaited]).then(
      (sizes) => sizes.forEach((_, hash) => this.announce(hash)),
      (error: unknown) => this.clients.failAll(error),
    );
  }

  /** One query at a time, so that messages about one file cannot arrive out of order. */
  private async broadcastPending(): Promise<void> {
    this.isBroadcasting = true;
    try {
      while (this.pending.size > 0) {
        const hashes = [...this.pending];
        this.pending.clear();
        this.clients.broadcast(await this.describe(hashes));
      }
    } catch (error) {
      this.clients.failAll(error);
    }
    this.isBroadcasting = false;
  }
}
