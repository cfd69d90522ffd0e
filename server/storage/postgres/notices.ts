import { randomUUID } from "node:crypto";
import type pg from "pg";
import type { Notice } from "../store.js";
import type { Database } from "./database.js";
import { decodeNotice, encodeNotice } from "./notice-format.js";

const CHANNEL = "regraft";
const RETRY_MS = 250;
/** A connection that only listens would never learn that the other end is gone. */
const PROBE_MS = 5000;
/** Past this many unsent, the other relays are left to find out at their next heartbeat. */
const MAX_UNSENT = 10_000;

/**
 * Notices between relays, by LISTEN and NOTIFY on a connection of their own. A NOTIFY takes a lock
 * on the whole cluster while it commits, so it is never part of a write, and those that gather while
 * one is under way go together in the next. They also wait while that connection is down, since
 * writes, which have their own, may go on.
 */
export class Notices {
  private readonly sender = randomUUID();
  private readonly listeners: ((notice: Notice) => void)[] = [];
  /** By subject, since a later notice makes an earlier one on the same subject needless. */
  private outbox = new Map<string, Notice>();
  private client: pg.Client | undefined;
  private sending: Promise<void> | undefined;
  /** The next probe while connected, and the next attempt otherwise. */
  private timer: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(private readonly db: Database) {}

  get isListening(): boolean {
    return this.client !== undefined;
  }

  async connect(): Promise<void> {
    const client = this.db.newClient();
    client.on("error", () => this.onConnectionLost(client));
    client.on("notification", ({ payload = "" }) => {
      const received = decodeNotice(payload);
      if (received && received.sender !== this.sender) this.emit(received.notice);
    });
    try {
      await client.connect();
      await client.query(`LISTEN ${CHANNEL}`);
      if (this.isClosed) throw new Error("The store is closed.");
    } catch (error) {
      void client.end();
      throw error;
    }
    this.client = client;
    this.timer = setInterval(() => this.flush(), PROBE_MS).unref();
    if (this.outbox.size > 0) this.flush();
  }

  subscribe(listener: (notice: Notice) => void): void {
    this.listeners.push(listener);
  }

  publish(notice: Notice): void {
    if (!this.client && this.outbox.size >= MAX_UNSENT) return;
    this.outbox.set(JSON.stringify({ ...notice, state: undefined }), notice);
    this.flush();
  }

  /** Sends what is waiting first: a command's only notice, or that a stopping relay's clients have left. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.sending;
    clearTimeout(this.timer);
    const { client } = this;
    this.client = undefined;
    await client?.end();
  }

  /** Sends a query even if the outbox is empty, which serves as the probe. */
  private flush(): void {
    if (this.client) this.sending ??= this.sendAll();
  }

  private async sendAll(): Promise<void> {
    while (this.client) {
      await this.send(this.client);
      if (this.outbox.size === 0) break;
    }
    this.sending = undefined;
  }

  private async send(client: pg.Client): Promise<void> {
    const notices = this.outbox;
    this.outbox = new Map();
    const payloads = Array.from(notices.values(), (each) => encodeNotice(this.sender, each));
    try {
      await client.query("SELECT pg_notify($1, unnest($2::text[]))", [CHANNEL, payloads]);
    } catch {
      this.outbox = new Map([...notices, ...this.outbox]);
      this.onConnectionLost(client);
    }
  }

  private onConnectionLost(client: pg.Client): void {
    if (client !== this.client) return;
    this.client = undefined;
    void client.end();
    this.emit({ type: "gap" });
    this.reconnectSoon();
  }

  private reconnectSoon(): void {
    clearTimeout(this.timer);
    if (this.isClosed) return;
    this.timer = setTimeout(() => {
      this.connect().then(
        () => this.emit({ type: "gap" }),
        () => this.reconnectSoon(),
      );
    }, RETRY_MS).unref();
  }

  private emit(notice: Notice): void {
    for (const listener of this.listeners) listener(notice);
  }
}
