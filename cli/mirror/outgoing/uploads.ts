import { inPacks, isPackable } from "../../../src/protocol/pack.js";
import { Refusal } from "../../../src/protocol/refusal.js";
import { describeCause } from "../../transfer/reporter.js";
import type { Disk } from "../disk/disk.js";
import type { Obstacle } from "../outcome.js";
import type { Remote } from "../remote.js";

/** Small files get their items this many packs at a time, so that others need not wait for the last. */
const PACKS_PER_BATCH = 8;

const SENDING: Obstacle = { kind: "sending", reason: "it is being sent." };
export const OFFLINE: Obstacle = { kind: "waiting", reason: "the relay cannot be reached." };

export interface LocalFile {
  readonly path: string;
  readonly size: number;
  readonly hash: string;
  /** The hash of its previous version, so that only what has changed need be sent. */
  readonly base?: string;
}

/** Sends files from where they lie, in the background. */
export class Uploads {
  /** By hash. */
  private readonly running = new Set<string>();
  private queue: LocalFile[] = [];
  /** By hash and path, since a file that was moved while it was being read is worth another try. */
  private readonly failures = new Map<string, Obstacle>();

  constructor(
    private readonly disk: Disk,
    private readonly remote: Remote,
    private readonly onDone: () => void,
  ) {}

  get isBusy(): boolean {
    return this.running.size > 0;
  }

  isSending(hash: string): boolean {
    return this.running.has(hash);
  }

  /** Undefined if the relay has these bytes, or has deleted them for good. Otherwise they are queued. */
  whyNotSent(file: LocalFile): Obstacle | undefined {
    const { files, isCaughtUp, limits } = this.remote.session;
    const { hash, path, size } = file;
    if (files.known(hash) === "on-relay" || files.isErased(hash)) return undefined;
    if (!isCaughtUp) return OFFLINE;
    if (this.running.has(hash)) return SENDING;
    try {
      limits.checkFileSize(size);
    } catch (error) {
      return refusedFor(error);
    }
    const failure = this.failures.get(`${hash} ${path}`);
    if (failure) return failure;
    this.running.add(hash);
    this.queue.push(file);
    return SENDING;
  }

  start(): void {
    const packs = [...inPacks(this.queue.filter(isPackable))];
    const large = this.queue.filter((file) => !isPackable(file));
    this.queue = [];
    while (packs.length > 0) void this.send(packs.splice(0, PACKS_PER_BATCH).flat());
    for (const file of large) void this.send([file]);
  }

  retry(): void {
    this.failures.clear();
  }

  private async send(batch: readonly LocalFile[]): Promise<void> {
    const refusals = await this.sendMissing(batch).catch(
      (error: unknown) => new Map(batch.map(({ hash }) => [hash, error])),
    );
    for (const { hash, path } of batch) {
      if (refusals.has(hash)) this.failures.set(`${hash} ${path}`, refusedFor(refusals.get(hash)));
      this.running.delete(hash);
    }
    this.onDone();
  }

  private async sendMissing(batch: readonly LocalFile[]): Promise<ReadonlyMap<string, unknown>> {
    const { files } = this.remote.session;
    await files.inquire(batch.map(({ hash }) => hash));
    const missing = batch
      .filter(({ hash }) => files.known(hash) !== "on-relay")
      .map(({ hash, path, size, base }) => ({ hash, base, blob: this.disk.read(path, size) }));
    return missing.length === 0 ? new Map() : files.sendThenAdd(missing, (refused) => refused);
  }
}

function refusedFor(error: unknown): Obstacle {
  if (!(error instanceof Refusal)) throw error;
  if (error.code === "bad-request")
    return { kind: "changing", reason: "it changed while it was sent." };
  return error.isPassing ? OFFLINE : { kind: "refused", reason: describeCause(error) };
}
