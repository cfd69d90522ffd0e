import { once, setMaxListeners } from "node:events";
import { createReadStream, openAsBlob } from "node:fs";
import { userInfo } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { Backoff } from "../../src/sync/transport/backoff.js";
import { connect, type Session } from "../../src/client/index.js";
import { request, unreachable } from "../../src/sync/transport/relay-api.js";
import { parseLink } from "../../src/protocol/link.js";
import { decodePack, encodePack, type PackedFile } from "../../src/protocol/pack.js";
import { PART_BYTES } from "../../src/protocol/parts.js";
import { Refusal } from "../../src/protocol/refusal.js";
import { Workspace } from "../../src/workspace/workspace.js";
import type { HashedFile } from "./disk.js";

/** A command waits out a relay's restart, but unlike a page it must end. */
const PATIENCE_MS = 30_000;
const LOOK_EVERY_MS = 1000;
/** So many answers in a row may break off before their first byte. */
const MAX_STALLS = 3;
/** If fetch might have to follow a redirect, it would keep all that it has sent. */
const STREAMING = { method: "PUT", duplex: "half", redirect: "error", window: null } as const;

/** A workspace on a relay, as a command uses it. File bytes pass through, and are not kept. */
export class Remote {
  readonly workspace: Workspace;
  private readonly filesUrl: string;
  private readonly key: string;
  /** Ends every request and wait, once the relay has refused us or been away for too long. */
  private readonly abandoned = new AbortController();
  private lastHeard = performance.now();

  private constructor(
    readonly session: Session,
    link: string,
  ) {
    const { origin, workspace, key } = parseLink(link);
    this.workspace = new Workspace(session.doc);
    this.filesUrl = `${origin}/api/workspaces/${workspace}/files`;
    this.key = key;
    // Each request listens until it is collected.
    setMaxListeners(0, this.abandoned.signal);
  }

  static async use(link: string, work: (remote: Remote) => Promise<void>): Promise<void> {
    const session = await connect(link, { author: { author: userName() } });
    const remote = new Remote(session, link);
    const watch = setInterval(() => remote.checkRelay(), LOOK_EVERY_MS);
    try {
      await work(remote);
    } finally {
      clearInterval(watch);
      session.close();
    }
  }

  /** Those of `files` whose bytes the relay does not have. */
  async lacking<File extends { hash: string }>(files: readonly File[]): Promise<File[]> {
    const { session } = this;
    const unanswered = files.filter(({ hash }) => session.files.availability(hash) === "unknown");
    await this.whileReachable(
      new Promise<void>((resolve) => {
        const look = (): void => {
          for (let last; (last = unanswered.at(-1)); unanswered.pop()) {
            if (session.files.availability(last.hash) === "unknown") return;
          }
          stop();
          resolve();
        };
        const stop = session.subscribe(look);
        look();
      }),
    );
    return files.filter(({ hash }) => session.files.availability(hash) === "waiting");
  }

  saved(): Promise<void> {
    return this.whileReachable(this.session.saved());
  }

  async sendPack(files: readonly PackedFile[]): Promise<void> {
    const init = { method: "PUT", body: encodePack(files) };
    await this.persist(() => this.request("pack", init));
  }

  /** In one request, which is the fastest way. If that breaks or a proxy refuses it, in parts. */
  async sendFile(
    { hash, size, path }: HashedFile,
    onProgress: (sent: number) => void,
  ): Promise<void> {
    const progress = (sent: number): void => {
      this.lastHeard = performance.now();
      onProgress(sent);
    };
    async function* pieces(): AsyncIterable<Uint8Array> {
      const file = createReadStream(path, { end: size - 1, highWaterMark: PART_BYTES });
      for await (const piece of file) {
        yield piece;
        progress(file.bytesRead);
      }
    }
    try {
      // Node's fetch streams any async iterable, which the DOM's types do not say.
      const body = pieces() as unknown as BodyInit;
      const headers = { "content-length": String(size) };
      await this.request(hash, { ...STREAMING, headers, body });
    } catch (error) {
      if (!(error instanceof Refusal && (error.isPassing || error.code === "too-large")))
        throw error;
      const { signal } = this.abandoned;
      await this.persist(async () => {
        // A blob stops working once its file is written to. One that has gone fails by its hash.
        const blob = await openAsBlob(path).catch(() => new Blob());
        await this.session.api.upload(hash, blob.slice(0, size), signal, progress);
      });
    }
  }

  fetchPack(hashes: readonly string[]): Promise<PackedFile[]> {
    const init = { method: "POST", body: JSON.stringify(hashes) };
    return this.persist(async () => {
      const response = await this.request("pack", init);
      const pack = await response.arrayBuffer().catch(() => Promise.reject(unreachable()));
      return decodePack(new Uint8Array(pack));
    });
  }

  /** A file's bytes. After a dropped connection it goes on where it was. */
  async *fetchFile(hash: string): AsyncIterable<Uint8Array> {
    let [received, stalls] = [0, 0];
    for (let isDone = false; !isDone;) {
      const headers = received > 0 ? { range: `bytes=${received}-` } : undefined;
      const { body } = await this.persist(() => this.request(hash, { headers }));
      try {
        for await (const piece of body ?? []) {
          [received, stalls] = [received + piece.length, 0];
          this.lastHeard = performance.now();
          yield piece;
        }
        isDone = true;
      } catch {
        if (++stalls > MAX_STALLS) throw unreachable();
      }
    }
  }

  private async request(path: string, init: Parameters<typeof request>[2]): Promise<Response> {
    const { signal } = this.abandoned;
    const response = await request(`${this.filesUrl}/${path}`, this.key, { ...init, signal });
    this.lastHeard = performance.now();
    return response;
  }

  /** File bytes count as a sign of life too, since on a slow link they can crowd out the socket. */
  private checkRelay(): void {
    const { connection } = this.session.status;
    if (connection.type === "online") this.lastHeard = performance.now();
    else if (connection.type === "refused" || performance.now() - this.lastHeard > PATIENCE_MS) {
      this.abandoned.abort("reason" in connection ? connection.reason : unreachable());
    }
  }

  private async whileReachable(waiting: Promise<void>): Promise<void> {
    const { signal } = this.abandoned;
    await Promise.race([waiting, signal.aborted || once(signal, "abort")]);
    signal.throwIfAborted();
  }

  /** Tries again after faults that may pass. */
  private async persist<Result>(attempt: () => Promise<Result>): Promise<Result> {
    const backoff = new Backoff();
    for (let waited = 0; ;) {
      try {
        return await attempt();
      } catch (error) {
        this.abandoned.signal.throwIfAborted();
        if (!(error instanceof Refusal && error.isPassing) || waited > PATIENCE_MS) throw error;
        const wait = backoff.next() ?? 0;
        await sleep(wait);
        waited += wait;
      }
    }
  }
}

/** What the workspace's history calls whoever ran the command. */
function userName(): string {
  try {
    return `${userInfo().username} (command line)`;
  } catch {
    // A container's user may have no name.
    return "Command line";
  }
}
