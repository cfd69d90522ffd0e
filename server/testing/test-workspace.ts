import { createHash } from "node:crypto";
import { parseLink } from "../../src/protocol/link.js";
import { type BackEnd, postgresBackEnd, sqliteBackEnd } from "./back-ends.js";
import type { PostgresServer } from "./postgres-server.js";
import { sha256 } from "./store-samples.js";
import { temporaryFolder, TestRelay, type TestRelayOptions } from "./test-relay.js";

export const BACK_ENDS = ["SQLite", "PostgreSQL"] as const;

export async function emptyBackEnd(
  kind: (typeof BACK_ENDS)[number],
  postgres: () => PostgresServer,
): Promise<BackEnd> {
  if (kind === "SQLite") return sqliteBackEnd(temporaryFolder());
  return postgresBackEnd(postgres(), await postgres().createDatabase());
}

/** Bytes that do not compress or repeat, the same on every run. */
export function noise(size: number): Buffer<ArrayBuffer> {
  return Buffer.from(createHash("shake128", { outputLength: size }).update(`${size}`).digest());
}

/** A workspace on a relay in this process, used through plain HTTP. */
export class TestWorkspace {
  readonly id: string;

  constructor(
    readonly relay: TestRelay,
    readonly link: string,
  ) {
    this.id = parseLink(link).workspace;
  }

  static async start(backEnd: BackEnd, options: TestRelayOptions = {}): Promise<TestWorkspace> {
    const relay = await TestRelay.start({ ...options, openStore: backEnd.open });
    return new TestWorkspace(relay, await relay.newLink());
  }

  /** `path` is under the workspace's `files`. */
  call(method: string, path: string, body?: BodyInit, signal?: AbortSignal): Promise<Response> {
    const headers = { authorization: `Bearer ${parseLink(this.link).key}` };
    const url = `${this.relay.url}/api/workspaces/${this.id}/files/${path}`;
    return fetch(url, { method, headers, body, signal });
  }

  /** Sends a file in one request, and returns its hash. */
  async upload(bytes: string | Buffer<ArrayBuffer>): Promise<string> {
    const { status } = await this.call("PUT", sha256(bytes), bytes);
    if (status !== 204) throw new Error(`The upload was answered with ${status}.`);
    return sha256(bytes);
  }
}
