import type { Doc } from "../../crdt/index.js";
import type { Connection } from "../transport/connection.js";
import { Emitter } from "../emitter.js";
import type { HashedBlob } from "./hashing.js";
import type { LocalBlobs } from "./local-blobs.js";
import type { RelayApi, Watch } from "../transport/relay-api.js";
import type { AccessLimits } from "../access-limits.js";
import { Uploader } from "./uploader.js";
import {
  MAX_HASHES_PER_MESSAGE,
  type MessageOf,
  type RelayMessage,
} from "../../protocol/messages.js";
import { Refusal } from "../../protocol/refusal.js";

/** How long to wait before asking again to erase a file, when the log had moved on. */
const ERASE_AGAIN_MS = 200;

/** Sync does not know what a document means, so whoever does tells it which bytes are unwanted. */
export interface Erasures {
  /** The hashes that were deleted for good, and that nothing uses any more. */
  unwanted(): ReadonlySet<string>;
  /** Calls `listener` when something has been deleted for good. */
  subscribe(listener: () => void): () => void;
}

export interface FileSyncParts {
  readonly doc: Doc;
  readonly connection: Connection;
  readonly api: RelayApi;
  readonly blobs: LocalBlobs;
  readonly terms: AccessLimits;
  readonly erasures?: Erasures;
  readonly backoffScale?: number;
}

/**
 * File bytes, which travel beside the document. The client asks the relay about every file that it
 * holds, and uploads those that the relay lacks. That serves a new file and a restored relay alike.
 */
export class FileSync {
  /** Fires when anything here has changed. */
  readonly progress = new Emitter();
  /** Fires when files have been put on the device. */
  readonly additions = new Emitter();
  readonly warnings = new Emitter<string>();
  readonly uploader: Uploader;

  /** By hash: whether the relay has it. Undefined while the question is on its way. */
  private readonly onRelay = new Map<string, boolean | undefined>();
  private readonly questions = new Set<string>();
  /** By hash: how much of a large file the relay was last known to have. */
  private readonly partlySent = new Map<string, number>();
  private isCaughtUp = false;

  constructor(private readonly parts: FileSyncParts) {
    this.uploader = new Uploader({
      upload: (hashes, signal) => this.upload(hashes, signal),
      sizeOf: (hash) => parts.blobs.sizes.get(hash) ?? 0,
      onRefusal: () => this.progress.emit(),
      backoffScale: parts.backoffScale,
    });
    parts.connection.messages.subscribe(({ message }) => this.receive(message));
    parts.connection.stateChanges.subscribe(() => {
      this.isCaughtUp = false;
      this.uploader.stop();
    });
    parts.erasures?.subscribe(() => this.letGoOfUnwanted());
  }

  /**
   * Puts files on the device, calls `edit` to put them in the document, and then sends them. Throws
   * a Refusal, with nothing done, if the relay would not take them.
   */
  async add<Result>(files: readonly HashedBlob[], edit: () => Result): Promise<Result> {
    const { blobs, terms } = this.parts;
    const distinct = [...new Map(files.map((file) => [file.hash, file])).values()];
    const fresh = distinct.filter(({ hash }) => !blobs.sizes.has(hash));
    const uncounted = fresh.filter(({ hash }) => this.onRelay.get(hash) !== true);
    terms.checkFiles(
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
    this.ask(distinct.map(({ hash }) => hash));
    // An old archive can bring bytes that have since been deleted for good.
    this.letGoOfUnwanted();
    this.additions.emit();
    return result;
  }

  /** A file's bytes, from the device or else from the relay. Throws a Refusal that says why not. */
  async read(hash: string, watch?: Watch): Promise<Blob> {
    const { blobs, api } = this.parts;
    const held = await blobs.get(hash);
    if (held) return held;
    try {
      const blob = await api.download(hash, watch);
      await blobs.cache({ hash, blob });
      return blob;
    } catch (error) {
      throw explainUnread(error);
    }
  }

  /** "waiting" means that its item has come, and its bytes have yet to reach the relay. */
  availability(hash: string): "here" | "unsent" | "on-relay" | "waiting" | "unknown" {
    const { blobs } = this.parts;
    if (blobs.sizes.has(hash)) return blobs.unsent.has(hash) ? "unsent" : "here";
    if (!this.onRelay.has(hash)) this.ask([hash]);
    const isOnRelay = this.onRelay.get(hash);
    return isOnRelay === undefined ? "unknown" : isOnRelay ? "on-relay" : "waiting";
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
    this.ask(await this.parts.blobs.load());
    this.progress.emit();
  }

  private receive(message: RelayMessage): void {
    if (message.type === "caught-up") {
      // Only now is it known what has been deleted for good.
      this.isCaughtUp = true;
      this.letGoOfUnwanted();
      this.ask([...this.parts.blobs.sizes.keys(), ...this.onRelay.keys()]);
    } else if (message.type === "files" && this.isCaughtUp) this.hear(message);
    else if (message.type === "not-erased") {
      setTimeout(() => this.ask([message.hash]), ERASE_AGAIN_MS);
    }
  }

  private hear({ stored, missing }: MessageOf<"files">): void {
    const { blobs, doc, connection, terms } = this.parts;
    const unwanted = this.parts.erasures?.unwanted();
    for (const hash of missing) this.onRelay.set(hash, false);
    for (const hash of stored) {
      this.onRelay.set(hash, true);
      this.uploader.remove(hash);
      if (terms.canEdit && unwanted?.has(hash)) {
        connection.send({ type: "erase-file", hash, version: Object.entries(doc.version()) });
      }
    }
    blobs.markSent(stored);

    const lacking = missing.filter((hash) => blobs.sizes.has(hash) && !unwanted?.has(hash));
    if (terms.canEdit) {
      blobs.markUnsent(lacking);
      // A file that has gone may have made room for one that was refused.
      const isRoomMade = missing.some((hash) => unwanted?.has(hash));
      this.uploader.add([...lacking, ...(isRoomMade ? this.uploader.refused.keys() : [])]);
    }
    this.progress.emit();
  }

  private letGoOfUnwanted(): void {
    const { blobs, erasures } = this.parts;
    const unwanted = [...(erasures?.unwanted() ?? [])];
    for (const hash of unwanted) {
      this.uploader.cancel(hash);
      this.partlySent.delete(hash);
    }
    blobs.drop(unwanted.filter((hash) => blobs.sizes.has(hash)));
    this.ask(unwanted);
    this.progress.emit();
  }

  /** Gathers the questions of one moment, and sends them after the changes of that moment. */
  private ask(hashes: readonly string[]): void {
    if (this.questions.size === 0 && hashes.length > 0) queueMicrotask(() => this.sendQuestions());
    for (const hash of hashes) {
      this.questions.add(hash);
      if (!this.onRelay.has(hash)) this.onRelay.set(hash, undefined);
    }
  }

  private sendQuestions(): void {
    const all = this.isCaughtUp ? [...this.questions] : [];
    this.questions.clear();
    for (let at = 0; at < all.length; at += MAX_HASHES_PER_MESSAGE) {
      const hashes = all.slice(at, at + MAX_HASHES_PER_MESSAGE);
      this.parts.connection.send({ type: "ask-files", hashes });
    }
  }

  private async upload(hashes: readonly string[], signal: AbortSignal): Promise<void> {
    const { blobs, api, terms } = this.parts;
    const files = (await Promise.all(hashes.map((hash) => this.toUpload(hash)))).flat();
    const sizes = files.map(({ blob }) => blob.size);
    if (files.length > 0) terms.checkFiles(sizes, 0);
    if (files.length > 1) await api.uploadPack(files, signal);
    else if (files.length === 1) {
      const [{ hash, blob }] = files;
      await api.upload(hash, blob, signal, (sent) => {
        this.partlySent.set(hash, sent);
        this.progress.emit();
      });
      this.partlySent.delete(hash);
    }
    blobs.markSent(files.map(({ hash }) => hash));
    this.progress.emit();
  }

  /** The file, if it is still to be sent and its bytes are still here. */
  private async toUpload(hash: string): Promise<HashedBlob[]> {
    const { blobs } = this.parts;
    // Someone else may have sent the same bytes, while a failed attempt of ours waited its turn.
    if (this.onRelay.get(hash) && !blobs.unsent.has(hash)) return [];
    const blob = await blobs.get(hash);
    if (blob) return [{ hash, blob }];
    if (blobs.unsent.has(hash)) {
      blobs.drop([hash]);
      this.warnings.emit(
        "This browser lost a file's contents before they were sent. Add it again.",
      );
    }
    return [];
  }
}

function explainUnread(error: unknown): unknown {
  if (!(error instanceof Refusal)) return error;
  if (error.code === "not-found") {
    return new Refusal("not-found", "This file is still on its way from the person who added it.");
  }
  if (error.code !== "unavailable") return error;
  return new Refusal(
    "unavailable",
    "This file has not been opened on this device before, and the relay cannot be reached.",
  );
}
