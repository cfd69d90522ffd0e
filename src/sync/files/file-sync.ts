import type { Doc } from "../../crdt/index.js";
import type { MessageOf } from "../../protocol/messages.js";
import { Refusal } from "../../protocol/refusal.js";
import type { AccessLimits } from "../access-limits.js";
import { Emitter, until } from "../emitter.js";
import type { Watch } from "../transport/relay-api.js";
import type { Transport } from "../transport/transport.js";
import { toBlob } from "./bytes.js";
import { FileUnavailable } from "./file-unavailable.js";
import { Downloader } from "./downloader.js";
import type { HashedFile } from "./hashing.js";
import type { LocalBlobs } from "./local-blobs.js";
import { PatchSender } from "./patch-sender.js";
import { type Fetched, readMany, type WantedFile } from "./read-many.js";
import { RelayInventory } from "./relay-inventory.js";
import { Uploader } from "./uploader.js";

/** How long to wait before asking again to erase a file, when the log had moved on. */
const ERASE_AGAIN_MS = 200;

/** Sync does not know what a document means, so whoever does tells it which bytes are unwanted. */
export interface Erasures {
  /** The hashes that were deleted for good, and that nothing uses any more. */
  unwanted(): ReadonlySet<string>;
  /** Calls `listener` when something has been deleted for good. */
  subscribe(listener: () => void): () => void;
}

/** "waiting" means that the relay lacks its bytes, though its item may have come. */
export type Availability = "here" | "unsent" | "on-relay" | "waiting" | "unknown";

export interface FileSyncParts {
  readonly doc: Doc;
  readonly transport: Transport;
  readonly blobs: LocalBlobs;
  readonly limits: AccessLimits;
  readonly erasures?: Erasures;
}

/**
 * File bytes, which travel beside the document. The client asks the relay about every file that it
 * holds, and uploads those that the relay lacks. That serves a new file, a relay that was restored
 * from a backup and a damaged copy alike.
 */
export class FileSync {
  /** Fires when anything here has changed. */
  readonly progress = new Emitter();
  /** Fires when files have been put on the device. */
  readonly additions = new Emitter();
  readonly warnings = new Emitter<string>();
  readonly uploader: Uploader;

  private readonly relay: RelayInventory;
  private readonly downloader: Downloader;
  private readonly patches: PatchSender;
  /** By hash: how much of a large file the relay was last known to have. */
  private readonly partlySent = new Map<string, number>();
  /** Files that were added here and that the relay may have already. It checks its copy if so. */
  private readonly toCheck = new Set<string>();

  constructor(private readonly parts: FileSyncParts) {
    const { connection, retry } = parts.transport;
    this.downloader = new Downloader(parts.transport);
    this.patches = new PatchSender(parts.transport.api);
    this.uploader = new Uploader({
      upload: (hashes, signal) => this.upload(hashes, signal),
      sizeOf: (hash) => parts.blobs.sizes.get(hash) ?? 0,
      onRefusal: () => this.progress.emit(),
      retry,
    });
    this.relay = new RelayInventory(connection);
    this.relay.answers.subscribe((answer) => this.receive(answer));
    this.relay.ready.subscribe(() => {
      // Only now is it known what has been deleted for good.
      this.dropUnwanted();
      this.ask([...parts.blobs.sizes.keys(), ...parts.blobs.lost]);
    });
    connection.messages.subscribe(({ message }) => {
      if (message.type !== "not-erased") return;
      setTimeout(() => this.relay.ask([message.hash]), ERASE_AGAIN_MS);
    });
    connection.stateChanges.subscribe(() => {
      this.uploader.stop();
      this.progress.emit();
    });
    parts.erasures?.subscribe(() => this.dropUnwanted());
  }

  /**
   * Puts files on the device, calls `edit` to put them in the document, and then sends them. Throws
   * a Refusal, with nothing done, if the relay would not take them.
   */
  async add<Result>(files: readonly HashedFile[], edit: () => Result): Promise<Result> {
    const { blobs, limits } = this.parts;
    const distinct = [...new Map(files.map((file) => [file.hash, file])).values()];
    const fresh = distinct.filter(({ hash }) => !blobs.sizes.has(hash));
    const uncounted = fresh.filter(({ hash }) => !this.relay.has(hash));
    limits.checkFiles(
      uncounted.map(({ blob }) => blob.size),
      blobs.unsentBytes,
    );

    await blobs.keep(distinct);
    let result: Result;
    try {
      result = edit();
    } catch (error) {
      blobs.drop(fresh.map(({ hash }) => hash));
      throw error;
    }
    blobs.adopt(distinct);
    this.patches.noteBases(distinct);
    for (const { hash } of distinct) this.toCheck.add(hash);
    this.relay.ask(distinct.map(({ hash }) => hash));
    // An old archive can bring bytes that have since been deleted for good.
    this.dropUnwanted();
    this.additions.emit();
    return result;
  }

  /**
   * Like `add`, but `edit` runs once the relay has the bytes, so nobody sees a file without them. It
   * is told which hashes the relay would not take, and why.
   */
  async sendThenAdd<Result>(
    files: readonly HashedFile[],
    edit: (refused: ReadonlyMap<string, Refusal>) => Result,
  ): Promise<Result> {
    const { blobs } = this.parts;
    // Until an item uses them again, any client that saw these on the relay would erase them.
    const isErased = ({ hash }: HashedFile): boolean => this.isErased(hash);
    const [early, late] = [files.filter((file) => !isErased(file)), files.filter(isErased)];
    const hashes = early.map(({ hash }) => hash);
    const refused = new Map<string, Refusal>();

    await this.inquire(hashes);
    await this.add(early, () => undefined);
    await this.untilAll(
      hashes,
      (hash) => !blobs.unsent.has(hash) || this.uploader.refused.has(hash),
    );
    for (const hash of hashes) {
      const refusal = this.uploader.refused.get(hash);
      if (refusal) refused.set(hash, refusal);
      this.uploader.remove(hash);
    }
    blobs.drop([...refused.keys()]);
    return this.add(late, () => edit(refused));
  }

  /** A file's bytes, from the device or else from the relay. Throws a Refusal that says why not. */
  async read(hash: string, watch?: Watch): Promise<Blob> {
    const { blobs } = this.parts;
    const held = await blobs.get(hash);
    if (held) return toBlob(held);
    const blob = await this.downloader.blob(hash, watch).catch((error: unknown) => {
      const isLost = error instanceof FileUnavailable && blobs.lost.includes(hash);
      throw isLost ? new FileUnavailable("lost") : error;
    });
    await blobs.cache({ hash, blob });
    return blob;
  }

  /** Many files, for an export. See `readMany`. */
  readMany<File extends WantedFile>(
    files: readonly File[],
    signal?: AbortSignal,
  ): AsyncIterable<[File, Fetched]> {
    const { blobs, transport } = this.parts;
    const mayAskRelay =
      transport.connection.state.type === "online" || transport.retry.patienceMs !== undefined;
    return readMany(files, { blobs, downloader: this.downloader, mayAskRelay, signal });
  }

  /** Where a file's bytes are known to be. It stays "unknown" until `ask` has been answered. */
  known(hash: string): Availability {
    const { blobs } = this.parts;
    if (blobs.sizes.has(hash)) return blobs.unsent.has(hash) ? "unsent" : "here";
    const isOnRelay = this.relay.has(hash);
    return isOnRelay === undefined ? "unknown" : isOnRelay ? "on-relay" : "waiting";
  }

  /** Has the relay say whether it has these files, now and whenever that changes. */
  ask(hashes: readonly string[]): void {
    this.relay.watch(hashes);
  }

  /** `ask`, and then waits for the answers. */
  inquire(hashes: readonly string[]): Promise<void> {
    this.ask(hashes);
    return this.untilAll(hashes, (hash) => this.relay.has(hash) !== undefined);
  }

  /** Calls `listener` whenever the relay says which files it has and lacks. */
  onAnswer(listener: (answer: MessageOf<"files">) => void): () => void {
    return this.relay.answers.subscribe(listener);
  }

  /** Whether these bytes were deleted for good, and no item uses them. */
  isErased(hash: string): boolean {
    return this.parts.erasures?.unwanted().has(hash) ?? false;
  }

  /** `ask` and `known` in one. */
  availability(hash: string): Availability {
    this.ask([hash]);
    return this.known(hash);
  }

  isDamagedOnRelay(hash: string): boolean {
    return this.downloader.damaged.has(hash);
  }

  /** It falls as the parts of a large file arrive. */
  get unsentBytes(): number {
    const { blobs } = this.parts;
    let bytes = blobs.unsentBytes;
    for (const [hash, sent] of this.partlySent) if (blobs.unsent.has(hash)) bytes -= sent;
    return bytes;
  }

  /** Takes on the files that another tab has added, in case it closes before it has sent them. */
  async adoptFromDevice(): Promise<void> {
    this.relay.ask(await this.parts.blobs.load());
    this.progress.emit();
  }

  private receive({ stored, missing, damaged = [] }: MessageOf<"files">): void {
    const { blobs, doc, transport, limits, erasures } = this.parts;
    const unwanted = erasures?.unwanted();
    for (const hash of damaged) this.downloader.damaged.add(hash);
    for (const hash of missing) this.toCheck.delete(hash);
    for (const hash of stored) {
      this.downloader.damaged.delete(hash);
      this.patches.forget(hash);
      this.uploader.remove(hash);
    }
    // The relay keeps the bytes of a damaged file too.
    for (const hash of [...stored, ...damaged]) {
      if (limits.canEdit && unwanted?.has(hash)) {
        const version = Object.entries(doc.version());
        transport.connection.send({ type: "erase-file", hash, version });
      }
    }
    blobs.markSent(stored.filter((hash) => !this.toCheck.has(hash)));

    if (limits.canEdit) {
      const lacking = missing.filter((hash) => blobs.sizes.has(hash) && !unwanted?.has(hash));
      blobs.markUnsent(lacking);
      // A file that has gone may have made room for one that was refused.
      const isRoomMade = missing.some((hash) => unwanted?.has(hash));
      this.uploader.add([
        ...lacking,
        ...stored.filter((hash) => this.toCheck.has(hash)),
        ...(isRoomMade ? this.uploader.refused.keys() : []),
      ]);
    }
    this.progress.emit();
  }

  private dropUnwanted(): void {
    const { blobs, erasures } = this.parts;
    const unwanted = [...(erasures?.unwanted() ?? [])];
    for (const hash of unwanted) {
      this.uploader.cancel(hash);
      this.partlySent.delete(hash);
      this.toCheck.delete(hash);
    }
    blobs.drop(unwanted.filter((hash) => blobs.sizes.has(hash) || blobs.lost.includes(hash)));
    this.relay.ask(unwanted);
    this.progress.emit();
  }

  private async upload(hashes: readonly string[], signal: AbortSignal): Promise<void> {
    const { blobs, transport, limits } = this.parts;
    await this.checkCopies(hashes, signal);
    const files = (await Promise.all(hashes.map((hash) => this.toUpload(hash)))).flat();
    const sizes = files.map(({ blob }) => blob.size);
    if (files.length > 0) limits.checkFiles(sizes, 0);
    if (files.length > 1) await transport.api.uploadPack(files, signal);
    else if (files.length === 1) await this.uploadOne(files[0], signal);
    this.relay.noteStored(files.map(({ hash }) => hash));
    blobs.markSent(files.map(({ hash }) => hash));
    this.progress.emit();
  }

  private async uploadOne(file: HashedFile, signal: AbortSignal): Promise<void> {
    const onProgress = (sent: number): void => {
      this.partlySent.set(file.hash, sent);
      this.progress.emit();
    };
    if (!(await this.patches.send(file, signal, onProgress))) {
      await this.parts.transport.api.upload(file.hash, file.blob, signal, onProgress);
    }
    this.partlySent.delete(file.hash);
  }

  /** Counts as sent the added files that the relay has whole. A damaged one stays to be uploaded. */
  private async checkCopies(hashes: readonly string[], signal: AbortSignal): Promise<void> {
    const copies = hashes.filter((hash) => this.toCheck.has(hash));
    if (copies.length === 0) return;
    const damaged = await this.parts.transport.api.check(copies, signal).catch((error: unknown) => {
      if (error instanceof Refusal && error.code === "unavailable") throw error;
      // An old relay has no such route, and a busy one may decline.
      return [] as string[];
    });
    for (const hash of copies) this.toCheck.delete(hash);
    this.parts.blobs.markSent(
      copies.filter((hash) => !damaged.includes(hash) && this.relay.has(hash)),
    );
  }

  /** The file, if it is still to be sent and its bytes are still here. */
  private async toUpload(hash: string): Promise<HashedFile[]> {
    const { blobs } = this.parts;
    // Someone else may have sent the same bytes, while a failed attempt of ours waited its turn.
    if (!blobs.unsent.has(hash)) return [];
    const blob = await blobs.get(hash);
    if (blob) return [{ hash, blob }];
    blobs.markLost(hash);
    this.warnings.emit("This device lost a file's contents before they were sent. Add it again.");
    return [];
  }

  /** Rejects if the relay is given up, or refuses an upload for a reason that would befall any. */
  private untilAll(hashes: readonly string[], isDone: (hash: string) => boolean): Promise<void> {
    const left = [...hashes];
    const isOfOneFile = ({ code }: Refusal): boolean =>
      code === "bad-request" || code === "too-large";
    return until(this.progress.subscribe, () => {
      const failure = [...this.uploader.refused.values()].find((each) => !isOfOneFile(each));
      while (left.length > 0 && isDone(left[left.length - 1])) left.pop();
      return failure ?? (left.length === 0 || this.parts.transport.connection.finalRefusal);
    });
  }
}
