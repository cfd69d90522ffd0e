import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";
import { type WebSocket, WebSocketServer } from "ws";
import { MAX_FRAME_BYTES } from "../../src/protocol/frames.js";
import { Refusal } from "../../src/protocol/refusal.js";
import type { AccessControl } from "../access-control.js";
import { isAllowedOrigin, type OriginOptions } from "../http/origin.js";
import type { Services } from "../services.js";
import { ClientSession } from "./client-session.js";
import { Peer } from "./peer.js";
import type { Rooms } from "./rooms.js";

/** Accepts the relay's sockets, and keeps their heartbeat. */
export class Sockets {
  private readonly server = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: MAX_FRAME_BYTES,
  });
  private readonly peers = new Set<Peer>();
  private readonly heartbeat: NodeJS.Timeout;

  constructor(
    private readonly accessControl: AccessControl,
    private readonly rooms: Rooms,
    private readonly services: Services,
    private readonly origins: OriginOptions,
  ) {
    this.heartbeat = setInterval(() => {
      for (const peer of this.peers) peer.beat();
      rooms.beat();
    }, services.heartbeatMs).unref();
  }

  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const { origin, host } = request.headers;
    if (isAllowedOrigin({ origin, host }, this.origins)) {
      this.server.handleUpgrade(request, socket, head, (client) => this.accept(client, socket));
    } else {
      const message = "refused a socket from another origin; see --public-url and --allow-origin";
      this.services.log.info({ origin, host }, message);
      socket.on("error", () => socket.destroy());
      socket.end("HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n");
    }
  }

  close(): void {
    clearInterval(this.heartbeat);
    this.server.close();
    const stopping = new Refusal("unavailable", "The relay is stopping.");
    for (const peer of this.peers) peer.sayGoodbye(stopping);
  }

  private accept(socket: WebSocket, stream: Duplex): void {
    const { limits, metrics } = this.services;
    const peer = new Peer(socket, stream, this.services);
    if (this.peers.size >= limits.maxConnections) {
      const message = `The relay is at its limit of ${limits.maxConnections} connections.`;
      return peer.fail(new Refusal("too-many-connections", message));
    }
    const session = new ClientSession(peer, this.accessControl, this.rooms, this.services);
    peer.onMessage = (received) => session.receive(received);
    metrics.connections.set(this.peers.add(peer).size);
    socket.on("close", () => {
      this.peers.delete(peer);
      metrics.connections.set(this.peers.size);
    });
  }
}
