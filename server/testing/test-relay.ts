import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import {
  connect,
  type ConnectOptions,
  createWorkspace,
  type Session,
} from "../../src/client/index.js";
import { Relay, type RelayOptions } from "../relay.js";
import { SqliteStore } from "../storage/sqlite.js";
import type { Store } from "../storage/store.js";

export interface TestRelayOptions extends Omit<RelayOptions, "store"> {
  /** Opens the store, each time that the relay starts. The default is SQLite in `folder`. */
  readonly openStore?: (folder: string) => Promise<Store>;
}

/** A folder that goes away with the test. */
export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "regraft-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A client that retries at once, and closes with the test. */
export async function openClient(link: string, options: ConnectOptions = {}): Promise<Session> {
  const session = await connect(link, { backoffScale: 0.02, ...options });
  onTestFinished(() => session.close());
  return session;
}

/** A real relay in this process, on a loopback port that it keeps across restarts. */
export class TestRelay {
  readonly folder = temporaryFolder();
  private relay: Relay | undefined;
  private port = 0;

  private constructor(private options: TestRelayOptions) {}

  static async start(options: TestRelayOptions = {}): Promise<TestRelay> {
    const relay = new TestRelay(options);
    await relay.start();
    onTestFinished(() => relay.stop());
    return relay;
  }

  get url(): string {
    return `http://127.0.0.1:${this.port}`;
  }

  get store(): Store {
    if (!this.relay) throw new Error("The relay is stopped.");
    return this.relay.services.store;
  }

  /** The owner link of a new workspace. */
  newLink(): Promise<string> {
    return createWorkspace(this.url, this.options.createToken);
  }

  async start(options = this.options): Promise<void> {
    this.options = options;
    const store = await (options.openStore?.(this.folder) ?? SqliteStore.open(this.folder));
    this.relay = new Relay({ ...options, store });
    this.port = await this.relay.listen(this.port, "127.0.0.1");
  }

  async stop(): Promise<void> {
    const { relay } = this;
    this.relay = undefined;
    await relay?.close();
  }
}
