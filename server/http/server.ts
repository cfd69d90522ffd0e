import { createServer, IncomingMessage, type RequestListener, type Server } from "node:http";
import { SOCKET_PATH } from "../../src/protocol/messages.js";

/** An upload may take as long as it needs, but not be silent for longer than this. */
const IDLE_MS = 120_000;
/**
 * Longer than the 60 s for which load balancers keep an idle connection. If the relay closed it
 * first, a request that was just being sent on it would get a 502.
 */
const KEEP_ALIVE_MS = 75_000;

/**
 * Node gives every request with an `Upgrade` header to the "upgrade" listener, which cannot decline.
 * This keeps that to the relay's socket, so that an offer such as curl's of HTTP/2 is ignored.
 */
class RelayRequest extends IncomingMessage {
  get upgrade(): boolean {
    const { upgrade = "", connection = "" } = this.headers;
    return this.url === SOCKET_PATH && /^websocket$/i.test(upgrade) && /upgrade/i.test(connection);
  }

  set upgrade(_: boolean) {
    // Node assigns what its parser saw.
  }
}

export function createHttpServer(listener: RequestListener): Server {
  const options = {
    IncomingMessage: RelayRequest,
    requestTimeout: 0,
    keepAliveTimeout: KEEP_ALIVE_MS,
    // It also ends a connection that a balancer has opened ahead of need.
    headersTimeout: KEEP_ALIVE_MS,
  };
  return createServer(options, listener).setTimeout(IDLE_MS);
}
