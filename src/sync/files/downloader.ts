import type { Block } from "../../protocol/blocks.js";
import { Refusal } from "../../protocol/refusal.js";
import { Backoff } from "../transport/backoff.js";
import { DamagedOnRelay } from "../transport/http.js";
import type { Watch } from "../transport/relay-api.js";
import type { Transport } from "../transport/transport.js";
import { type ByteSource, gather } from "./bytes.js";
import { FileUnavailable } from "./file-unavailable.js";
import { hashBytes, hashing, hashOf } from "./hashing.js";
import { LocalBlocks } from "./local-blocks.js";

/** How long a download is tried again while the socket says that the relay is there. */
const USUAL_PATIENCE_MS = 30_000;
/** After this many passing faults, a file is fetched without its list of blocks. */
const MAX_LIST_TRIES = 3;

/** A file that was made of blocks has the wrong hash. Only fetching it whole tells whose fault it is. */
export class Misassembled extends FileUnavailable {}

/** Fetches files from the relay. It goes on where a download broke off, and checks every hash. */
export class Downloader {
  /** The hashes of files that were last known to be damaged on the relay. */
  readonly damaged = new Set<string>();

  constructor(private readonly transport: Transport) {}

  async blob(hash: string, { signal, onProgress }: Watch = {}): Promise<Blob> {
    const blob = await gather(this.unchecked(hash, signal), onProgress);
    await this.verify(hash, await hashOf(blob));
    return blob;
  }

  /** For a file that is too large to hold. If its hash is wrong, it throws in place of ending. */
  pieces(hash: string, signal?: AbortSignal): AsyncIterable<Uint8Array> {
    return hashing(this.unchecked(hash, signal), (actual) => this.verify(hash, actual));
  }

  /** As `pieces`, but the blocks that `base` has too are read from there. */
  async *piecesUsing(
    base: ByteSource,
    hash: string,
    signal?: AbortSignal,
  ): AsyncIterable<Uint8Array> {
    const blocks = await this.blocks(hash, signal);
    if (!blocks) {
      yield* this.pieces(hash, signal);
      return;
    }
    yield* hashing(this.assemble(blocks, await LocalBlocks.of(base), hash, signal), (actual) => {
      if (actual !== hash) throw new Misassembled("damaged");
    });
  }

  /** Those of some small files that the relay has whole. The rest are to be asked for one by one. */
  async pack(hashes: readonly string[], signal?: AbortSignal): Promise<Map<string, Uint8Array>> {
    const found = new Map<string, Uint8Array>();
    for (const backoff = this.backoff(); ;) {
      try {
        for (const { hash, bytes } of await this.transport.api.downloadPack(hashes, signal)) {
          if ((await hashBytes(bytes)) === hash) found.set(hash, bytes);
        }
        return found;
      } catch (error) {
        // The sizes are the document's, and another program may have understated one.
        if (error instanceof Refusal && error.code === "too-large") return found;
        await this.waitOrThrow(error, backoff, signal);
      }
    }
  }

  /** Undefined if the relay will not list them. Fetching the file then says whether it can be had. */
  private async blocks(hash: string, signal?: AbortSignal): Promise<Block[] | undefined> {
    for (let tries = 1, backoff = this.backoff(); ; tries++) {
      try {
        return await this.transport.api.blocks(hash, signal);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        if (error.code !== "unavailable" || tries === MAX_LIST_TRIES) return undefined;
        await this.waitOrThrow(error, backoff, signal);
      }
    }
  }

  /** Each run of blocks that are not `local` is fetched as one range. */
  private async *assemble(
    blocks: readonly Block[],
    local: LocalBlocks,
    hash: string,
    signal?: AbortSignal,
  ): AsyncIterable<Uint8Array> {
    let [done, end] = [0, 0];
    for (const block of blocks) {
      end = block.start + block.size;
      const bytes = await local.read(block);
      if (!bytes) continue;
      if (done < block.start) yield* this.unchecked(hash, signal, done, block.start);
      yield bytes;
      done = end;
    }
    if (done < end) yield* this.unchecked(hash, signal, done, end);
  }

  private async *unchecked(
    hash: string,
    signal?: AbortSignal,
    start = 0,
    end?: number,
  ): AsyncIterable<Uint8Array<ArrayBuffer>> {
    for (let at = start, backoff = this.backoff(); ;) {
      try {
        for await (const piece of this.transport.api.downloadFrom(at, hash, signal, end)) {
          at += piece.length;
          backoff.reset();
          yield piece;
        }
        return;
      } catch (error) {
        if (error instanceof DamagedOnRelay) throw this.noteDamage(hash);
        if (error instanceof Refusal && error.code === "not-found") {
          throw new FileUnavailable("waiting");
        }
        await this.waitOrThrow(error, backoff, signal);
      }
    }
  }

  private async verify(expected: string, actual: string): Promise<void> {
    if (actual === expected) return void this.damaged.delete(expected);
    // Once the relay knows, it asks those who hold the file for it. An old relay has no such route.
    await this.transport.api.check([expected]).catch(() => undefined);
    throw this.noteDamage(expected);
  }

  private noteDamage(hash: string): FileUnavailable {
    this.damaged.add(hash);
    return new FileUnavailable("damaged");
  }

  private backoff(): Backoff {
    const { backoffScale, patienceMs = USUAL_PATIENCE_MS } = this.transport.retry;
    return new Backoff({ backoffScale, patienceMs });
  }

  /** A page that is offline says so at once. A client with `patienceMs` waits for the relay. */
  private async waitOrThrow(error: unknown, backoff: Backoff, signal?: AbortSignal): Promise<void> {
    if (!(error instanceof Refusal && error.isPassing) || signal?.aborted) throw error;
    const { connection, retry } = this.transport;
    const { type } = connection.state;
    const isPatient = retry.patienceMs !== undefined;
    const mayReturn = type === "online" || (isPatient && type === "offline");
    const wait = mayReturn ? backoff.next() : undefined;
    if (wait !== undefined) return new Promise((resolve) => setTimeout(resolve, wait));
    throw isPatient || error.code !== "unavailable" ? error : new FileUnavailable("offline");
  }
}
