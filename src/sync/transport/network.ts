import { Refusal } from "../../protocol/refusal.js";

/** How a client reaches a relay. A program can pass its own, to add a proxy or a certificate. */
export interface Network {
  /** Resolves with a function that opens a socket. It is async so that a library can be loaded. */
  sockets(): Promise<(url: string) => WebSocket>;
  fetch(url: string, init: RequestInit): Promise<Response>;
}

/** How long a closed socket waits for the relay to agree, in Node. */
const CLOSE_TIMEOUT_MS = 2000;

export const defaultNetwork: Network = {
  // Node's own WebSocket waits for ever for a silent relay to answer its close, which keeps the
  // process alive. So Node uses `ws`, which has the same API as far as it is used here.
  async sockets() {
    const isNode = !("navigator" in globalThis) || /^Node\.js\b/.test(navigator.userAgent);
    if (!isNode) return (url) => new WebSocket(url);
    const { default: NodeSocket } = await import("ws");
    // The types of `ws` lack this option.
    const options = { closeTimeout: CLOSE_TIMEOUT_MS } as object;
    return (url) => new NodeSocket(url, options) as unknown as WebSocket;
  },
  fetch: (url, init) => fetch(url, init),
};

/** The relay cannot be reached because of how something was set up. The message has the remedy. */
export class SetupProblem extends Refusal {
  constructor(message: string) {
    super("unavailable", message);
  }
}

export function socketsBlocked(): Refusal {
  return new SetupProblem(
    "The server answers, but refuses a WebSocket. If the relay is behind a proxy, that must pass " +
      "on the Upgrade and Connection headers.",
  );
}

export function stoppedAnswering(): Refusal {
  return new Refusal("unavailable", "The relay has stopped answering.");
}

/** Why a request or a socket failed. Node's errors say; a browser's do not. */
export function unreachable(error?: unknown): Refusal {
  const cause = error instanceof Error ? (error.cause ?? error) : undefined;
  const [code, message] =
    cause instanceof Error ? ["code" in cause ? String(cause.code) : "", cause.message] : ["", ""];
  if (/CERT|UNABLE_TO_VERIFY/.test(code)) {
    const remedy = /EXPIRED|ALTNAME|NOT_YET/.test(code)
      ? "Whoever runs the relay must replace it."
      : "If you trust its issuer, name the issuer's certificate file in NODE_EXTRA_CA_CERTS.";
    return new SetupProblem(`The relay's certificate is not trusted (${message}). ${remedy}`);
  }
  if (/^EPROTO$|^ERR_SSL_/.test(code)) {
    return new SetupProblem("The relay does not speak https at this address. Try http.");
  }
  if (code === "ENOTFOUND") {
    return new Refusal("unavailable", "The relay cannot be reached: its host's name is not known.");
  }
  // These come from a proxy that is up. A 5xx or a 429 means that the relay is not.
  if (/^Unexpected server response: (?!429|5)/.test(message)) return socketsBlocked();
  return new Refusal("unavailable", "The relay cannot be reached.");
}
