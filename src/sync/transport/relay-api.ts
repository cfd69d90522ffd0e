import * as v from "valibot";
import { type Block, decodeBlockList } from "../../protocol/blocks.js";
import { formatLink, isLoopback, type Link } from "../../protocol/link.js";
import { type Right, WorkspaceId } from "../../protocol/messages.js";
import { decodePack, encodePack, type PackedFile } from "../../protocol/pack.js";
import { leadingParts, PART_BYTES } from "../../protocol/parts.js";
import { patchName, type PatchTarget } from "../../protocol/patch.js";
import { Refusal } from "../../protocol/refusal.js";
import type { ZipEntry } from "../../protocol/zip-list.js";
import { type ByteSource, gather, piecesOf, readBytes } from "../files/bytes.js";
import type { HashedFile } from "../files/hashing.js";
import { Http, type RelayRequest, Stalled } from "./http.js";
import type { KeySource } from "./keys.js";
import type { Network } from "./network.js";

const Created = v.object({ workspace: WorkspaceId, key: v.string() });
const Keys = v.object({
  keys: v.object({ owner: v.optional(v.string()), edit: v.optional(v.string()), view: v.string() }),
  publicUrl: v.optional(v.string()),
  lanUrl: v.optional(v.string()),
});
const Replaced = v.object({ key: v.string() });
const Parts = v.object({ parts: v.array(v.number()) });
const Checked = v.object({ damaged: v.array(v.string()) });
const Zip = v.object({ zip: v.string(), missing: v.array(v.string()) });

const POST = { method: "POST" } as const;
const OCTETS = { "content-type": "application/octet-stream" };
/** A relay is silent for no more than a third of this. */
const STALL_MS = 15_000;
/** The time that a part gets can grow to this many times that. */
const MAX_SLOWDOWN = 32;
/** The slowest that a relay is expected to flush a file which it was sent in one request. */
const FLUSHED_BYTES_PER_MS = 10_000;

/** The links that a key's holder can hand out: its own right, and the weaker ones. */
export type Links = Partial<Record<Right, string>>;

/** The means to follow a download, and to stop it. */
export interface Watch {
  readonly signal?: AbortSignal;
  readonly onProgress?: (bytesReceived: number) => void;
}

export interface RelayAddress {
  readonly origin: string;
  readonly workspace: string;
  readonly keys: KeySource;
  readonly network: Network;
  /** A request for a file's bytes is made again when it has made no progress for this long. */
  readonly stallMs?: number;
}

/** Makes an empty workspace, and returns its owner link. */
export async function requestWorkspace(
  network: Network,
  origin: string,
  token = "",
): Promise<Link> {
  const http = new Http(network, () => token);
  return { origin, ...(await http.json(Created, `${origin}/api/workspaces`, POST)) };
}

/** One workspace's HTTP routes. Every failure is a Refusal. */
export class RelayApi {
  readonly origin: string;
  readonly workspace: string;

  private readonly http: Http;
  private readonly base: string;
  private readonly stallMs: number;
  /** A request does not say how much of its body has gone, so a slow link is given more time. */
  private uploadMs: number;
  /** The hashes of files that were tried in one request. A second try goes in parts. */
  private readonly triedWhole = new Set<string>();

  constructor({ origin, workspace, keys, network, stallMs = STALL_MS }: RelayAddress) {
    this.origin = origin;
    this.workspace = workspace;
    this.http = new Http(network, () => keys.current());
    this.base = `${origin}/api/workspaces/${workspace}`;
    this.stallMs = this.uploadMs = stallMs;
  }

  async links(): Promise<Links> {
    const { keys, publicUrl, lanUrl } = await this.http.json(Keys, `${this.base}/keys`, POST);
    // A proxy can make any request look local to the relay, so this side's own address counts too.
    const isLocal = isLoopback(new URL(this.origin).hostname);
    const origin = publicUrl ?? (isLocal ? lanUrl : undefined) ?? this.origin;
    const link = (key?: string): string | undefined =>
      key && formatLink({ origin, workspace: this.workspace, key });
    return { owner: link(keys.owner), edit: link(keys.edit), view: link(keys.view) };
  }

  /**
   * Returns the new key. An old edit or view key has stopped working by then. An old owner key stops
   * when the new one is first used, so store that before using it.
   */
  async replaceKey(right: Right): Promise<string> {
    return (await this.http.json(Replaced, `${this.base}/keys/${right}`, POST)).key;
  }

  async deleteWorkspace(signal?: AbortSignal): Promise<void> {
    await this.http.bytes(this.base, { method: "DELETE", signal });
  }

  /**
   * Sends a file. A large one goes in parts, and those that the relay has are not sent again. One
   * on a disk is first tried in one request, which is faster.
   */
  async upload(
    hash: string,
    source: ByteSource,
    signal: AbortSignal,
    onProgress?: (bytesSent: number) => void,
  ): Promise<void> {
    if (source.size <= PART_BYTES) return this.put(hash, await readBytes(source), signal);
    if (source.isOnDisk && (await this.uploadWhole(hash, source, signal, onProgress))) return;
    await this.uploadInParts({ name: hash, end: `${hash}?` }, source, signal, onProgress);
  }

  /** Sends a patch, of which the relay makes a file. A large one goes in parts, as a file does. */
  uploadPatch(
    target: PatchTarget,
    patch: ByteSource,
    signal: AbortSignal,
    onProgress?: (bytesSent: number) => void,
  ): Promise<void> {
    const end = `${target.hash}/from/${target.base}?size=${target.size}&`;
    return this.uploadInParts({ name: patchName(target), end }, patch, signal, onProgress);
  }

  /** The blocks of a file that the relay has. An old relay has no such route. */
  async blocks(hash: string, signal?: AbortSignal): Promise<Block[]> {
    const request = { signal, silenceMs: this.stallMs };
    return decodeBlockList(await this.http.bytes(this.fileUrl(`${hash}/blocks`), request));
  }

  /** Sends files that fit in one pack. The relay keeps all of them, or none. */
  async uploadPack(files: readonly HashedFile[], signal: AbortSignal): Promise<void> {
    const read = async ({ hash, blob }: HashedFile): Promise<PackedFile> => ({
      hash,
      bytes: await readBytes(blob),
    });
    await this.put("pack", encodePack(await Promise.all(files.map(read))), signal);
  }

  /** Has the relay read up to a pack's number of files again. Returns those that are damaged. */
  async check(hashes: readonly string[], signal?: AbortSignal): Promise<string[]> {
    const request = { ...POST, body: JSON.stringify(hashes), signal, silenceMs: this.stallMs };
    return (await this.http.json(Checked, this.fileUrl("check"), request)).damaged;
  }

  /** A file as the relay has it. `session.files.read` also retries, and checks the hash. */
  download(hash: string, { signal, onProgress }: Watch = {}): Promise<Blob> {
    return gather(this.downloadFrom(0, hash, signal), onProgress);
  }

  downloadFrom(
    start: number,
    hash: string,
    signal?: AbortSignal,
    end?: number,
  ): AsyncIterable<Uint8Array<ArrayBuffer>> {
    const range = `bytes=${start}-${end === undefined ? "" : end - 1}`;
    const headers = start > 0 || end !== undefined ? { range } : undefined;
    return this.http.pieces(this.fileUrl(hash), { headers, signal, silenceMs: this.stallMs });
  }

  /** Those of some small files that the relay has. */
  async downloadPack(hashes: readonly string[], signal?: AbortSignal): Promise<PackedFile[]> {
    const request = { ...POST, body: JSON.stringify(hashes), signal, silenceMs: this.stallMs };
    return decodePack(await this.http.bytes(this.fileUrl("pack"), request));
  }

  /**
   * A URL that this browser can stream the file from, by a cookie that this call sets. It is served
   * as `mediaType` if that is a type of audio or video.
   */
  async streamingUrl(hash: string, mediaType?: string): Promise<string> {
    await this.http.bytes(`${this.base}/ticket`, POST);
    return this.fileUrl(hash) + (mediaType ? `?type=${encodeURIComponent(mediaType)}` : "");
  }

  /** The same for a zip of `entries`. It lacks the files whose hashes are `missing`. */
  async zipUrl(entries: readonly ZipEntry[]): Promise<{ url: string; missing: string[] }> {
    const request = { ...POST, body: JSON.stringify(entries) };
    const { zip, missing } = await this.http.json(Zip, this.fileUrl("zips"), request);
    await this.http.bytes(`${this.base}/ticket`, POST);
    return { url: this.fileUrl(`zips/${encodeURIComponent(zip)}`), missing };
  }

  /** False if it has to go in parts: it was tried before, or a proxy refuses its size. */
  private async uploadWhole(
    hash: string,
    source: ByteSource,
    signal: AbortSignal,
    onProgress?: (bytesSent: number) => void,
  ): Promise<boolean> {
    if (this.triedWhole.has(hash)) return false;
    this.triedWhole.add(hash);
    const request: RelayRequest = {
      method: "PUT",
      headers: { ...OCTETS, "content-length": String(source.size) },
      body: piecesOf(source, onProgress),
      signal,
      silenceMs: this.uploadMs + source.size / FLUSHED_BYTES_PER_MS,
    };
    try {
      await this.http.bytes(this.fileUrl(hash), request);
      return this.triedWhole.delete(hash);
    } catch (error) {
      if (error instanceof Refusal && error.code === "too-large") return false;
      throw error;
    }
  }

  /** The leading parts go under `name`. The last goes to `end`, a path whose query is left open. */
  private async uploadInParts(
    { name, end }: { name: string; end: string },
    source: ByteSource,
    signal: AbortSignal,
    onProgress?: (bytesSent: number) => void,
  ): Promise<void> {
    const parts = leadingParts(source.size);
    const asking = { signal, silenceMs: this.stallMs };
    const held = new Set(
      parts > 0 ? (await this.http.json(Parts, this.fileUrl(`${name}/parts`), asking)).parts : [],
    );
    const readPart = (part: number): Promise<Uint8Array<ArrayBuffer>> =>
      readBytes(source.slice(part * PART_BYTES, (part + 1) * PART_BYTES));
    for (let part = 0; part < parts; part++) {
      if (!held.has(part)) await this.put(`${name}/parts/${part}`, await readPart(part), signal);
      onProgress?.((part + 1) * PART_BYTES);
    }
    await this.put(`${end}parts=${parts}`, await readPart(parts), signal).catch(
      (error: unknown) => {
        // A part from before may have been damaged. The relay has dropped them all.
        const mayBeStale =
          held.size > 0 && error instanceof Refusal && error.code === "bad-request";
        throw mayBeStale ? new Refusal("out-of-step", error.message) : error;
      },
    );
  }

  /** A request that stalls is made again, with twice the time. */
  private async put(
    path: string,
    body: Uint8Array<ArrayBuffer>,
    signal: AbortSignal,
  ): Promise<void> {
    const longest = MAX_SLOWDOWN * this.stallMs;
    for (;;) {
      const [start, silenceMs] = [performance.now(), this.uploadMs];
      try {
        const request = { method: "PUT", body, headers: OCTETS, signal, silenceMs } as const;
        await this.http.bytes(this.fileUrl(path), request);
        this.uploadMs = Math.min(longest, Math.max(this.stallMs, 3 * (performance.now() - start)));
        return;
      } catch (error) {
        if (!(error instanceof Stalled) || silenceMs >= longest) throw error;
        this.uploadMs = Math.min(longest, 2 * silenceMs);
      }
    }
  }

  private fileUrl(path: string): string {
    return `${this.base}/files/${path}`;
  }
}
