import { once } from "node:events";
import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import type { Duplex } from "node:stream";
import { getRequestListener } from "@hono/node-server";
import { type Logger, pino } from "pino";
import { SOCKET_PATH } from "../src/protocol/messages.js";
import { AccessControl } from "./access-control.js";
import { createApp, type HttpOptions } from "./http/app.js";
import { BackgroundJobs } from "./http/background-jobs.js";
import { RequestAuth } from "./http/request-auth.js";
import { createHttpServer } from "./http/server.js";
import { DEFAULT_LIMITS, type Limits } from "./limits.js";
import { Metrics } from "./metrics.js";
import { codeOf, messageOf, OperatorError } from "./operator-error.js";
import type { Services } from "./services.js";
import { Rooms } from "./socket/rooms.js";
import { Sockets } from "./socket/sockets.js";
import type { Store } from "./storage/store.js";
import { VerifiedFiles } from "./storage/verified-files.js";

const HEARTBEAT_MS = 5000;
/** Once its body has arrived, a request with long work is answered within this time. */
const MAX_SILENCE_MS = 5000;
/** On stopping, requests under way get this long to finish. */
const DRAIN_MS = 3000;
/** An upload that has not been written to for this long was left by a crash. */
const ABANDONED_MS = 60 * 60 * 1000;
const SWEEP_EVERY_MS = 10 * 60 * 1000;

export interface RelayOptions extends HttpOptions {
  readonly store: Store;
  readonly limits?: Partial<Limits>;
  readonly log?: Logger;
  readonly heartbeatMs?: number;
  readonly maxSilenceMs?: number;
}

/** The relay: it checks, stores and forwards batches and files, and never builds a document. */
export class Relay {
  readonly services: Services;
  readonly handleRequest: (request: IncomingMessage, response: ServerResponse) => void;
  private readonly sockets: Sockets;
  private readonly jobs: BackgroundJobs;
  private readonly sweeper = setInterval(() => this.sweep(), SWEEP_EVERY_MS).unref();
  private server: Server | undefined;

  /** The relay owns `store` from here on, and closes it when it stops. */
  constructor({ store, limits, log, ...options }: RelayOptions) {
    const { heartbeatMs = HEARTBEAT_MS, maxSilenceMs = MAX_SILENCE_MS, ...http } = options;
    this.services = {
      store,
      limits: { ...DEFAULT_LIMITS, ...limits },
      log: log ?? pino({ enabled: false }),
      metrics: new Metrics(),
      heartbeatMs,
    };
    const rooms = new Rooms(this.services);
    const accessControl = new AccessControl(store, (workspace) => rooms.refresh(workspace));
    const auth = new RequestAuth(accessControl, this.services.limits);
    const files = new VerifiedFiles(store, ({ workspace, hash }, isDamaged) => {
      const { log, metrics } = this.services;
      if (isDamaged) metrics.damagedFiles.inc();
      log.warn({ workspace, hash }, isDamaged ? "found a damaged file" : "a file is intact again");
      rooms.onNotice({ type: "file", workspace, hash });
    });
    this.jobs = new BackgroundJobs(maxSilenceMs);
    const app = createApp(
      { ...this.services, accessControl, auth, rooms, files, jobs: this.jobs },
      http,
    );
    const listener = getRequestListener(app.fetch, { overrideGlobalObjects: false });
    this.handleRequest = (request, response) => void listener(request, response);
    this.sockets = new Sockets(accessControl, rooms, this.services, http);
    this.sweep();
  }

  /** False if the request is for some other socket than the relay's. */
  handleUpgrade(request: IncomingMessage, socket: Duplex, head: Buffer): boolean {
    if (request.url !== SOCKET_PATH) return false;
    this.sockets.upgrade(request, socket, head);
    return true;
  }

  /** Starts a server of its own, and returns the port that it got. */
  async listen(port: number, host: string): Promise<number> {
    const server = createHttpServer(this.handleRequest);
    server.on("upgrade", (request, socket, head) => this.sockets.upgrade(request, socket, head));
    try {
      await once(server.listen({ port, host, backlog: 4096 }), "listening");
    } catch (error) {
      throw new OperatorError(
        codeOf(error) === "EADDRINUSE"
          ? `Port ${port} is in use. Stop what is using it, or choose another with --port.`
          : `Cannot listen on ${host} port ${port}: ${messageOf(error)}`,
      );
    }
    this.server = server;
    // A server on a TCP port has an address of this kind.
    return (server.address() as AddressInfo).port;
  }

  async close(): Promise<void> {
    const { server } = this;
    clearInterval(this.sweeper);
    this.sockets.close();
    if (server) {
      const deadline = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
      const sweep = setInterval(() => server.closeIdleConnections(), 50);
      await new Promise((resolve) => server.close(resolve));
      clearTimeout(deadline);
      clearInterval(sweep);
    }
    this.jobs.stop();
    await this.services.store.close();
  }

  private sweep(): void {
    const { store, log } = this.services;
    store.sweep(ABANDONED_MS).catch((error: unknown) => {
      log.warn({ err: error }, "could not remove abandoned uploads");
    });
  }
}
