import type { Doc, Metadata } from "../crdt/index.js";
import type { Refusal } from "../protocol/refusal.js";
import { VersionVector } from "../protocol/version-vector.js";
import { AccessLimits } from "./access-limits.js";
import { ChangeSync } from "./changes/change-sync.js";
import { GuardedDoc } from "./changes/guarded-doc.js";
import { Emitter, until } from "./emitter.js";
import { type Erasures, FileSync } from "./files/file-sync.js";
import { LocalBlobs } from "./files/local-blobs.js";
import { Presence } from "./presence.js";
import type { Safety, SyncStatus } from "./status.js";
import { Tabs } from "./storage/browser/tabs.js";
import { DocPersister } from "./storage/doc-persister.js";
import type { WorkspaceStorage } from "./storage/storage.js";
import type { Connection } from "./transport/connection.js";
import type { RelayApi } from "./transport/relay-api.js";
import type { Transport } from "./transport/transport.js";

/** A tab says this often that it is uploading. The others take over when it has missed two. */
const UPLOADING_BEAT_MS = 1000;
/** The origin of changes that were made elsewhere, and that this client has brought in. */
const MERGED_HERE = Symbol("merged here");

export interface SessionOptions {
  readonly transport: Transport;
  /** Where work is kept until the relay has it. Without it, that is only in memory. */
  readonly storage?: WorkspaceStorage;
  /** Who is writing. It goes into the metadata of each change, with the time. */
  readonly author?: Pick<Metadata, "author" | "authorId">;
  /** Given the session's document, says which file bytes it has deleted for good. */
  readonly erasures?: (doc: Doc) => Erasures;
  /** Hears of faults that were dealt with but should be known. The default is `console.warn`. */
  readonly onWarning?: (message: string) => void;
}

/** One workspace, live: a document and its files, kept in step with a relay, a device and other tabs. */
export class Session<Shape = unknown> {
  readonly doc: Doc<Shape>;
  readonly files: FileSync;
  readonly presence: Presence;
  readonly api: RelayApi;
  readonly limits = new AccessLimits();

  private readonly guarded: GuardedDoc;
  private readonly connection: Connection;
  private readonly changes: ChangeSync;
  private readonly blobs: LocalBlobs;
  private readonly persister: DocPersister | undefined;
  private readonly statusChanges = new Emitter();
  private readonly cleanUps: (() => void)[] = [];
  private isStatusDue = false;
  /** Counts the times that the document's history was swapped, which renames changes. */
  private resets = 0;

  /** Calls its listener soon after `status` has changed. Returns the function that stops that. */
  readonly subscribe = this.statusChanges.subscribe;

  private constructor(private readonly options: SessionOptions) {
    const { transport, storage } = options;
    const { connection } = transport;
    const { limits } = this;
    const doc = new GuardedDoc({
      check: (bytes) => this.checkChange(bytes),
      checkSplice: () => limits.checkSplice(),
      metadata: () => ({ ...options.author, time: Date.now() }),
    });
    // The shape is the caller's claim about the workspace. Nothing checks it.
    this.doc = (this.guarded = doc) as Doc as Doc<Shape>;
    this.connection = connection;
    this.api = transport.api;
    connection.messages.subscribe(({ message }) => limits.receive(message));

    const blobs = (this.blobs = new LocalBlobs(storage));
    this.changes = new ChangeSync(doc, connection);
    this.files = new FileSync({ doc, transport, blobs, limits, erasures: options.erasures?.(doc) });
    this.presence = new Presence(connection);
    this.persister =
      storage &&
      new DocPersister(doc, storage, () => ({
        saved: this.changes.saved.toCounts(),
        right: limits.right,
        quota: limits.quota,
        batchFormat: limits.batchFormat,
      }));
  }

  /** Resolves with what the device holds. The relay is contacted in the background. */
  static async open(options: SessionOptions): Promise<Session> {
    const session = new Session(options);
    try {
      await session.start();
      return session;
    } catch (error) {
      session.connection.close();
      options.storage?.close();
      throw error;
    }
  }

  /** @deprecated The same as `limits`. */
  get terms(): AccessLimits {
    return this.limits;
  }

  /** As in `status`, but quick enough to ask once for each file. */
  get isCaughtUp(): boolean {
    return this.changes.isCaughtUp;
  }

  get status(): SyncStatus {
    const { changes, files, blobs, persister } = this;
    const connection = this.connection.state;
    const unsentChanges = changes.saved.lacks(this.doc.version());
    const unsentFiles = blobs.unsent.size;
    return {
      connection,
      isCaughtUp: changes.isCaughtUp,
      safety: this.safety(unsentChanges, unsentFiles),
      unsentChanges,
      unsentFiles,
      unsentBytes: files.unsentBytes,
      lostFiles: blobs.lost,
      refusal: this.refusal(),
      deviceProblem: persister?.problem ?? blobs.problem,
      right: this.limits.right,
      maySplice: this.limits.maySplice,
    };
  }

  /** Resolves when the relay has committed all edits and files so far. Rejects if it refuses. */
  saved(): Promise<void> {
    let [version, resets] = [this.doc.version(), this.resets];
    const files = [...this.blobs.unsent];
    return this.until(() => {
      if (resets !== this.resets) [version, resets] = [this.doc.version(), this.resets];
      while (files.length > 0 && !this.blobs.unsent.has(files[files.length - 1])) files.pop();
      const isSaved = files.length === 0 && this.changes.saved.lacks(version) === 0;
      return isSaved || this.refusal();
    });
  }

  /** Resolves when all that the relay has is here. Rejects if the first attempt to get there fails. */
  caughtUp(): Promise<void> {
    return this.until(() => {
      const { state } = this.connection;
      return this.changes.isCaughtUp || ("reason" in state ? state.reason : undefined);
    });
  }

  /** Resolves when all edits so far have been written to the device, or have failed to be. */
  async kept(): Promise<void> {
    await this.persister?.flush();
  }

  /** Brings in another document's changes as an edit made here: within the limits, or not at all. */
  merge(other: Doc): void {
    const bytes = this.checkMerge(other);
    // All of it is applied, so that a change which differs from one that is here is noticed.
    this.doc.apply(other.save(), { origin: MERGED_HERE });
    this.limits.countUnsent(bytes);
  }

  /** Throws what `merge` would for the limits. Returns the bytes that it would add to the history. */
  checkMerge(other: Doc): number {
    this.checkIsOpen();
    return this.limits.checkBatch(other.changesSince(this.doc.version()));
  }

  /** Tries the relay again now, even after a refusal. */
  reconnect(): void {
    this.connection.reconnect(this.refusal() !== undefined);
  }

  /** Says that the network has gone, so that the heartbeat need not find it out. */
  noteNetworkLoss(): void {
    this.connection.interrupt();
  }

  /** Stops syncing. Without storage, edits that are not saved yet are gone: await `saved` first. */
  close(): void {
    for (const cleanUp of this.cleanUps.splice(0)) cleanUp();
    this.connection.close();
    void this.persister?.close().then(() => this.options.storage?.close());
  }

  private async start(): Promise<void> {
    const { doc, changes, files, connection, persister, options } = this;
    const [relay] = await Promise.all([persister?.load(), this.blobs.load({ isStart: true })]);
    changes.saved = new VersionVector(relay?.saved);
    this.limits.right = relay?.right;
    this.limits.quota = relay?.quota;
    this.limits.batchFormat = relay?.batchFormat;

    for (const emitter of [
      connection.stateChanges,
      changes.progress,
      files.progress,
      this.blobs.progress,
      persister?.progress,
    ]) {
      emitter?.subscribe(() => this.announce());
    }
    for (const { warnings } of [changes, files]) {
      warnings.subscribe(options.onWarning ?? ((message) => console.warn(`regraft: ${message}`)));
    }
    changes.progress.subscribe(() => {
      persister?.keepSoon();
      if (changes.isIdle) this.limits.noteAllSaved();
    });
    persister?.progress.subscribe(() => {
      // The device has taken a write, so it may now take the files that it would not.
      if (!persister.problem && this.blobs.problem) void this.blobs.keepAgain();
    });
    doc.subscribe(({ local, reset }) => {
      if (reset) this.resets++;
      if (local || !changes.isFromRelay) persister?.keepNow(reset);
      this.announce();
    });
    if (options.storage?.isSharedByTabs) this.joinTabs();
    connection.reconnect();
  }

  private joinTabs(): void {
    const { doc, files } = this;
    const tabs = new Tabs(this.guarded, this.api.workspace);
    doc.subscribe((update) => {
      if (update.local || update.origin === MERGED_HERE) tabs.share(update.batch());
    });
    files.additions.subscribe(() => tabs.post({ type: "files" }));
    tabs.fileEvents.subscribe((event) => {
      // Two tabs need not send the same bytes at once.
      if (!files.uploader.isBusy) files.uploader.wait(2 * UPLOADING_BEAT_MS);
      if (event === "files") void files.adoptFromDevice();
    });
    const beat = setInterval(() => {
      if (files.uploader.isBusy) tabs.post({ type: "uploading" });
    }, UPLOADING_BEAT_MS);
    this.cleanUps.push(() => {
      clearInterval(beat);
      tabs.close();
    });
  }

  private checkChange(bytes: number): void {
    this.checkIsOpen();
    this.limits.admitChange(bytes);
  }

  private checkIsOpen(): void {
    const { state, finalRefusal } = this.connection;
    if (state.type === "closed" && finalRefusal) throw finalRefusal;
  }

  private safety(unsentChanges: number, unsentFiles: number): Safety {
    const { persister, blobs } = this;
    if (unsentChanges + unsentFiles === 0) return "saved";
    const areChangesKept = unsentChanges === 0 || persister?.hasKeptAll;
    if (areChangesKept && blobs.hasKeptAll) return "kept";
    return !persister || persister.problem || blobs.problem ? "unsafe" : "keeping";
  }

  private refusal(): Refusal | undefined {
    const { state } = this.connection;
    if (state.type === "refused") return state.reason;
    const [refusedFile] = this.files.uploader.refused.values();
    return this.changes.refusal ?? this.changes.heldBack ?? refusedFile;
  }

  /** Settles once `check` returns true or a reason. */
  private until(check: () => boolean | Refusal | undefined): Promise<void> {
    return until(this.subscribe, () => check() || this.connection.finalRefusal);
  }

  private announce(): void {
    if (this.isStatusDue) return;
    this.isStatusDue = true;
    queueMicrotask(() => {
      this.isStatusDue = false;
      this.statusChanges.emit();
    });
  }
}
