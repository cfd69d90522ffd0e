import * as v from "valibot";
import type { HashedBlob } from "../files/hashing.js";
import type { KeySource } from "./keys.js";
import { formatLink, isLoopback, type Link } from "../../protocol/link.js";
import { encodePack, type PackedFile } from "../../protocol/pack.js";
import { leadingParts, PART_BYTES } from "../../protocol/parts.js";
import { type Right, WorkspaceId } from "../../protocol/messages.js";
import { Refusal } from "../../protocol/refusal.js";
import type { ZipEntry } from "../../protocol/zip-list.js";

const Created = v.object({ workspace: WorkspaceId, key: v.string() });
const Keys = v.object({
  keys: v.object({ owner: v.optional(v.string()), edit: v.optional(v.string()), view: v.string() }),
  publicUrl: v.optional(v.string()),
  lanUrl: v.optional(v.string()),
});
const Replaced = v.object({ key: v.string() });
const Parts = v.object({ parts: v.array(v.number()) });
const Zip = v.object({ zip: v.string(), missing: v.array(v.string()) });
const Refused = v.object({ code: v.string(), message: v.string() });

/** There is no socket yet, whose heartbeat would notice a silent relay. */
const CREATION_TIMEOUT_MS = 30_000;

/** The links that a key's holder can hand out: its own right, and the weaker ones. */
export type Links = Partial<Record<Right, string>>;

/** The means to follow a download, and to stop it. */
export interface Watch {
  readonly signal?: AbortSignal;
  readonly onProgress?: (bytesReceived: number) => void;
}

/** Makes an empty workspace, and returns its owner link. */
export async function requestWorkspace(origin: string, token = ""): Promise<Link> {
  const init = { method: "POST", signal: AbortSignal.timeout(CREATION_TIMEOUT_MS) };
  const response = await request(`${origin}/api/workspaces`, token, init);
  return { origin, ...(await parse(Created, response)) };
}

/** One workspace's HTTP routes. Every failure is a Refusal. */
export class RelayApi {
  private readonly base: string;

  constructor(
    readonly origin: string,
    readonly workspace: string,
    private readonly keys: KeySource,
  ) {
    this.base = `${origin}/api/workspaces/${workspace}`;
  }

  async links(): Promise<Links> {
    const { keys, publicUrl, lanUrl } = await parse(Keys, await this.post("/keys"));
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
    return (await parse(Replaced, await this.post(`/keys/${right}`))).key;
  }

  async deleteWorkspace(): Promise<void> {
    await request(this.base, this.keys.current(), { method: "DELETE" });
  }

  /** Sends a file. A large one goes in parts, and those that the relay has are not sent again. */
  async upload(
    hash: string,
    blob: Blob,
    signal: AbortSignal,
    onProgress?: (bytesSent: number) => void,
  ): Promise<void> {
    const path = `/files/${hash}`;
    const parts = leadingParts(blob.size);
    if (parts === 0) return this.put(path, blob, signal);

    const held = new Set((await parse(Parts, await this.get(`${path}/parts`, signal))).parts);
    for (let part = 0; part < parts; part++) {
      const [start, end] = [part * PART_BYTES, (part + 1) * PART_BYTES];
      if (!held.has(part)) await this.put(`${path}/parts/${part}`, blob.slice(start, end), signal);
      onProgress?.(end);
    }
    await this.put(`${path}?parts=${parts}`, blob.slice(parts * PART_BYTES), signal).catch(
      (error: unknown) => {
        // A part from before may have been damaged. The relay has dropped them all.
        const mayBeStale =
          held.size > 0 && error instanceof Refusal && error.code === "bad-request";
        throw mayBeStale ? new Refusal("out-of-step", error.message) : error;
      },
    );
  }

  /** Sends files that fit in one pack. The relay keeps all of them, or none. */
  async uploadPack(files: readonly HashedBlob[], signal: AbortSignal): Promise<void> {
    const read = async ({ hash, blob }: HashedBlob): Promise<PackedFile> => ({
      hash,
      bytes: new Uint8Array(await blob.arrayBuffer()),
    });
    const packed = await Promise.all(files.map(read)).catch(() => {
      throw new Refusal("bad-request", "A file's contents cannot be read from this device.");
    });
    await this.put("/files/pack", encodePack(packed), signal);
  }

  async download(hash: string, { signal, onProgress }: Watch = {}): Promise<Blob> {
    const response = await this.get(`/files/${hash}`, signal);
    let received = 0;
    const counter = new TransformStream<Uint8Array, Uint8Array>({
      transform(piece, out) {
        onProgress?.((received += piece.length));
        out.enqueue(piece);
      },
    });
    const counted = onProgress ? new Response(response.body?.pipeThrough(counter)) : response;
    return counted.blob().catch(() => {
      throw unreachable();
    });
  }

  /**
   * A URL that this browser can stream the file from, by a cookie that this call sets. It is served
   * as `mediaType` if that is a type of audio or video.
   */
  async streamingUrl(hash: string, mediaType?: string): Promise<string> {
    await this.post("/ticket");
    return `${this.base}/files/${hash}${mediaType ? `?type=${encodeURIComponent(mediaType)}` : ""}`;
  }

  /** The same for a zip of `entries`. It lacks the files whose hashes are `missing`. */
  async zipUrl(entries: readonly ZipEntry[]): Promise<{ url: string; missing: string[] }> {
    const init = { method: "POST", body: JSON.stringify(entries) };
    const answer = await request(`${this.base}/files/zips`, this.keys.current(), init);
    const { zip, missing } = await parse(Zip, answer);
    await this.post("/ticket");
    return { url: `${this.base}/files/zips/${encodeURIComponent(zip)}`, missing };
  }

  private get(path: string, signal?: AbortSignal): Promise<Response> {
    return request(this.base + path, this.keys.current(), { signal });
  }

  private async put(path: string, body: BodyInit, signal: AbortSignal): Promise<void> {
    // A blob's own type would be sent as the request's, and means nothing to the relay.
    const headers = { "content-type": "application/octet-stream" };
    await request(this.base + path, this.keys.current(), { method: "PUT", body, headers, signal });
  }

  private post(path: string): Promise<Response> {
    return request(this.base + path, this.keys.current(), { method: "POST" });
  }
}

export async function request(
  url: string,
  secret: string,
  init: Omit<RequestInit, "headers"> & { headers?: Record<string, string> },
): Promise<Response> {
  const headers = { ...init.headers, authorization: `Bearer ${encodeURIComponent(secret)}` };
  const response = await fetch(url, { ...init, headers }).catch(() => {
    throw unreachable();
  });
  if (response.ok) return response;

  const body = v.safeParse(Refused, await response.json().catch(() => undefined));
  if (body.success) throw Refusal.fromWire(body.output);
  // Not the relay's own answer, so a proxy's.
  if (response.status === 413) {
    throw new Refusal("too-large", "A proxy in front of the relay refuses files of this size.");
  }
  if (response.status >= 500 || response.status === 429) throw unreachable();
  throw new Refusal("bad-request", `The server answered ${response.status}, as no relay would.`);
}

async function parse<Output>(
  schema: v.GenericSchema<unknown, Output>,
  response: Response,
): Promise<Output> {
  const body = v.safeParse(schema, await response.json().catch(() => undefined));
  if (body.success) return body.output;
  throw new Refusal("unavailable", "The server's answer is not a Regraft relay's.");
}

export function unreachable(): Refusal {
  return new Refusal("unavailable", "The relay cannot be reached.");
}
