import { once } from "node:events";
import { onTestFinished } from "vitest";
import { type ClientOptions, WebSocket } from "ws";
import { MessageReader, toFrames } from "../../src/protocol/frames.js";
import { parseLink } from "../../src/protocol/link.js";
import {
  type ClientMessage,
  type Counts,
  type MessageOf,
  PROTOCOL_VERSION,
  RelayMessage,
  SOCKET_PATH,
} from "../../src/protocol/messages.js";

/** Speaks the protocol by hand, to do what the real client never would. */
export class RawClient {
  readonly messages: RelayMessage[] = [];
  readonly frameSizes: number[] = [];
  /** Resolves with the close code. */
  readonly closed: Promise<number>;

  private constructor(readonly socket: WebSocket) {
    const reader = new MessageReader(RelayMessage);
    socket.on("message", (frame: Buffer) => {
      this.frameSizes.push(frame.length);
      const received = reader.read(frame);
      if (received) this.messages.push(received.message);
    });
    this.closed = new Promise((resolve) => socket.on("close", resolve));
    onTestFinished(() => socket.terminate());
  }

  static async open(url: string, options?: ClientOptions): Promise<RawClient> {
    const client = new RawClient(new WebSocket(url.replace(/^http/, "ws") + SOCKET_PATH, options));
    await once(client.socket, "open");
    return client;
  }

  /** Says hello as a client that reads only batch format 1, and asks for what `version` lacks. */
  static async greet(link: string, version: Counts = []): Promise<RawClient> {
    const { origin, workspace, key } = parseLink(link);
    const client = await RawClient.open(origin);
    client.send({ type: "hello", protocol: PROTOCOL_VERSION, workspace, key });
    await client.next("welcome");
    client.send({ type: "catch-up", version, probes: [] });
    return client;
  }

  /** The same, and waits until it has caught up. */
  static async join(link: string, version?: Counts): Promise<RawClient> {
    const client = await RawClient.greet(link, version);
    await client.next("caught-up");
    return client;
  }

  send(message: ClientMessage, payload?: Uint8Array): void {
    for (const frame of toFrames(message, payload)) this.socket.send(frame);
  }

  /** Takes the oldest message of this type, waiting for one if need be. */
  async next<Type extends RelayMessage["type"]>(type: Type): Promise<MessageOf<Type>> {
    for (;;) {
      const at = this.messages.findIndex((message) => message.type === type);
      if (at >= 0) return this.messages.splice(at, 1)[0] as MessageOf<Type>;
      if (this.socket.readyState === WebSocket.CLOSED) {
        throw new Error(`Closed with no "${type}" among ${JSON.stringify(this.messages)}`);
      }
      await Promise.race([once(this.socket, "message"), this.closed]);
    }
  }
}
