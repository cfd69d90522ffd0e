import { PART_BYTES } from "../../../src/protocol/parts.js";
import { Refusal } from "../../../src/protocol/refusal.js";
import { type ByteSource, piecesOf } from "../../../src/sync/files/bytes.js";
import { FileUnavailable } from "../../../src/sync/files/file-unavailable.js";
import { Misassembled } from "../../../src/sync/files/downloader.js";
import type { Fetched } from "../../../src/sync/files/read-many.js";
import { describeCause, isSystemError } from "../../transfer/reporter.js";
import { pathOf, type Tracked } from "../baseline.js";
import { type Disk, STAGING_FOLDER } from "../disk/disk.js";
import type { Wanted } from "../layout.js";
import type { Obstacle, Progress } from "../outcome.js";
import { OFFLINE } from "../outgoing/uploads.js";
import type { Remote } from "../remote.js";
import { tidy } from "./swap-files.js";

/** Files that are flushed together share a commit of the disk's journal. */
const FLUSHES_AT_ONCE = 64;
/** A larger file waits in a queue of its own, so that it holds up no small one. */
const SMALL_BYTES = 8 << 20;

const FETCHING: Obstacle = { kind: "fetching", reason: "it is being fetched." };

interface Request {
  readonly wanted: Wanted;
  /** The item's file as the disk has it now. */
  previous: Tracked | undefined;
  /** The path of its copy, once that is whole. */
  result: string | Obstacle;
  isStillWanted: boolean;
}

/** The requests for one file's bytes. */
interface Job {
  readonly hash: string;
  readonly size: number;
  readonly base: ByteSource | undefined;
  readonly requests: Request[];
}

/** Fetches files into the staging folder, in the background. Each request gets a copy of its own. */
export class Downloads {
  /** By key and hash. */
  private readonly requests = new Map<string, Request>();
  private readonly queues = { small: new Queue(), large: new Queue() };
  private copies = 0;

  constructor(
    private readonly disk: Disk,
    private readonly remote: Remote,
    private readonly progress: Progress,
    private readonly onProgress: () => void,
  ) {}

  get isBusy(): boolean {
    return this.queues.small.isRunning || this.queues.large.isRunning;
  }

  has(wanted: Wanted): boolean {
    return this.requests.has(nameOf(wanted));
  }

  fetch(wanted: Wanted, previous?: Tracked): string | Obstacle {
    let request = this.requests.get(nameOf(wanted));
    if (!request) {
      if (!wanted.bytes && !this.remote.session.isCaughtUp) return OFFLINE;
      this.requests.set(
        nameOf(wanted),
        (request = { wanted, previous, result: FETCHING, isStillWanted: true }),
      );
      this.enqueue(request);
    }
    return request.result;
  }

  release(wanted: Wanted): void {
    this.requests.delete(nameOf(wanted));
  }

  /** Starts what has been asked for, and gives up all but these. */
  keepOnly(wanted: readonly Wanted[]): void {
    const names = new Set(wanted.map(nameOf));
    for (const [name, request] of this.requests) {
      if (names.has(name)) continue;
      const { result } = request;
      request.isStillWanted = false;
      this.requests.delete(name);
      if (typeof result === "string") tidy(() => this.disk.remove(result));
    }
    for (const queue of Object.values(this.queues)) void this.work(queue);
  }

  /** With `hashes`, only the failures of those are forgotten. */
  retry(hashes?: ReadonlySet<string>): boolean {
    const before = this.requests.size;
    for (const [name, { wanted, result }] of this.requests) {
      const hasFailed = typeof result !== "string" && result !== FETCHING;
      if (hasFailed && (hashes?.has(wanted.hash) ?? true)) this.requests.delete(name);
    }
    return this.requests.size < before;
  }

  private enqueue(request: Request): void {
    this.queues[request.wanted.size > SMALL_BYTES ? "large" : "small"].waiting.push(request);
  }

  private async work(queue: Queue): Promise<void> {
    if (queue.isRunning || queue.waiting.length === 0) return;
    queue.isRunning = true;
    while (queue.waiting.length > 0) await this.fetchAll(queue.waiting.splice(0));
    queue.isRunning = false;
    this.onProgress();
  }

  private async fetchAll(requests: readonly Request[]): Promise<void> {
    const jobs = new Map<string, Job>();
    const writes: Promise<void>[] = [];
    for (const request of requests) {
      const { hash, size, bytes } = request.wanted;
      if (bytes) await this.stage(request, bytes);
      else if (!jobs.get(hash)?.requests.push(request))
        jobs.set(hash, { hash, size, base: this.baseFor(request), requests: [request] });
    }
    this.progress.begin("Fetching", [...jobs.values()]);
    try {
      for await (const [job, bytes] of this.remote.session.files.readMany([...jobs.values()])) {
        if (!(bytes instanceof Uint8Array)) await this.stageStream(job, bytes);
        else {
          for (const request of job.requests) {
            if (writes.push(this.stage(request, bytes)) >= FLUSHES_AT_ONCE) await writes.shift();
          }
        }
        this.progress.advance(1, bytes instanceof Uint8Array ? bytes.length : 0);
        this.onProgress();
      }
      await Promise.all(writes);
    } catch (error) {
      await Promise.all(writes);
      for (const request of requests) if (request.result === FETCHING) this.fail(request, error);
    }
  }

  /** Of a large file, only what its previous version lacks is fetched. */
  private baseFor({ wanted, previous }: Request): ByteSource | undefined {
    if (!previous || wanted.size <= PART_BYTES) return undefined;
    const path = pathOf(previous);
    try {
      const stat = this.disk.stat(path);
      return stat?.type === "file" ? this.disk.read(path, stat.size) : undefined;
    } catch (error) {
      if (!isSystemError(error)) throw error;
      return undefined;
    }
  }

  /** A stream can be read only once. Further files with its bytes are copies of the first. */
  private async stageStream(job: Job, bytes: Exclude<Fetched, Uint8Array>): Promise<void> {
    const [first, ...others] = job.requests;
    try {
      if (bytes instanceof FileUnavailable) throw bytes;
      const path = await this.write(first, this.progress.counting(bytes));
      for (const other of others) await this.stage(other, piecesOf(this.disk.read(path, job.size)));
      this.finish(first, path);
    } catch (error) {
      for (const request of job.requests) this.fail(request, error);
    }
  }

  private async stage(
    request: Request,
    bytes: Uint8Array | AsyncIterable<Uint8Array>,
  ): Promise<void> {
    try {
      if (request.isStillWanted) this.finish(request, await this.write(request, bytes));
    } catch (error) {
      this.fail(request, error);
    }
  }

  private async write(
    { wanted }: Request,
    bytes: Uint8Array | AsyncIterable<Uint8Array>,
  ): Promise<string> {
    const path = `${STAGING_FOLDER}/new-${++this.copies}`;
    try {
      await this.disk.create(path, bytes, this.remote.tree.item(wanted.id));
      return path;
    } catch (error) {
      tidy(() => this.disk.remove(path));
      throw error;
    }
  }

  private finish(request: Request, path: string): void {
    if (request.isStillWanted) request.result = path;
    else tidy(() => this.disk.remove(path));
  }

  private fail(request: Request, error: unknown): void {
    if (!(error instanceof Refusal || isSystemError(error))) throw error;
    if (error instanceof Misassembled) {
      request.previous = undefined;
      return this.enqueue(request);
    }
    // The relay then says when it has them.
    if (error instanceof FileUnavailable) this.remote.session.files.ask([request.wanted.hash]);
    const kind = error instanceof Refusal ? "waiting" : "failed";
    request.result = { kind, reason: describeCause(error) };
  }
}

class Queue {
  readonly waiting: Request[] = [];
  isRunning = false;
}

function nameOf({ key, hash }: Wanted): string {
  return `${hash} ${key}`;
}
