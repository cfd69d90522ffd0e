import type { Writable } from "node:stream";
import type { WebSocket } from "ws";
import { type Frame, MessageReader, type Received, toFrames } from "../../src/protocol/frames.js";
import {
  ClientMessage,
  MISSED_HEARTBEATS,
  type RelayMessage,
} from "../../src/protocol/messages.js";
import { Refusal, REFUSAL_STATUS } from "../../src/protocol/refusal.js";
import { TokenBucket } from "../rate-limit.js";
import { report, type Services } from "../services.js";

/** All that a client may send before it has shown a key. */
const MAX_HELLO_BYTES = 4096;
/** With this much unsent, a client is fed from the store and no longer live. */
const BEHIND_BYTES = 1 << 20;
/** `ws` never caps its send buffer, so a client with this much unsent is disconnected. */
const MAX_UNSENT_BYTES = 16 << 20;
const GOODBYE_MS = 1000;

/** One client's socket: it carries whole, checked messages, and closes when the client stops responding. */
export class Peer {
  /** For the log. */
  workspace: string | undefined;
  onMessage: (received: Received<ClientMessage>) => void = () => undefined;
  onClose: () => void = () => undefined;

  private readonly reader = new MessageReader(ClientMessage, MAX_HELLO_BYTES);
  private readonly rateLimit: TokenBucket;
  private hasEnded = false;
  private silentBeats = 0;
  private stalledBeats = 0;
  /** What is to be sent once the paced message is out, since frames must not interleave. */
  private queued: { frames: Frame[]; size: number } | undefined;

  constructor(
    private readonly socket: WebSocket,
    /** The connection that `socket` runs over. */
    private readonly stream: Writable,
    private readonly services: Services,
  ) {
    this.rateLimit = new TokenBucket(services.limits.maxRate);
    socket.on("message", (data: Buffer) => this.receive(data));
    socket.on("error", () => this.end());
    socket.on("close", () => this.end());
  }

  get isOpen(): boolean {
    return !this.hasEnded;
  }

  get isBehind(): boolean {
    return this.socket.bufferedAmount > BEHIND_BYTES;
  }

  allowMessagesUpTo(bytes: number): void {
    this.reader.maxBytes = bytes;
  }

  /** Stops or resumes reading, which pushes back on a client that sends faster than we commit. */
  setPaused(isPaused: boolean): void {
    if (isPaused) this.socket.pause();
    else if (this.socket.isPaused) this.socket.resume();
  }

  send(message: RelayMessage): void {
    this.sendFrames(toFrames(message));
  }

  sendFrames(frames: readonly Frame[]): void {
    if (this.hasEnded) return;
    if (this.socket.bufferedAmount + (this.queued?.size ?? 0) > MAX_UNSENT_BYTES) {
      return this.drop("it does not read");
    }
    this.corkUntilNextTick();
    for (const frame of frames) {
      if (!this.queued) this.socket.send(frame, this.noteFlush);
      else {
        this.queued.frames.push(frame);
        this.queued.size += frame.length;
      }
    }
  }

  /** Sends a message of any size, each frame once the one before has left. */
  async sendPaced(frames: readonly Frame[]): Promise<void> {
    const queued = (this.queued = { frames: [], size: 0 });
    for (const frame of frames) {
      if (this.hasEnded) return;
      await new Promise((resolve) => this.socket.send(frame, resolve));
      this.noteFlush();
    }
    this.queued = undefined;
    this.sendFrames(queued.frames);
  }

  /** Called once a heartbeat period. Pages cannot see WebSocket pings, so this is a message. */
  beat(): void {
    this.silentBeats = this.socket.isPaused ? 0 : this.silentBeats + 1;
    this.stalledBeats = this.socket.bufferedAmount === 0 ? 0 : this.stalledBeats + 1;
    if (this.silentBeats > MISSED_HEARTBEATS) this.drop("it is silent");
    else if (this.stalledBeats > MISSED_HEARTBEATS) this.drop("it does not read");
    else this.send({ type: "heartbeat" });
  }

  /** Ends the connection because of `error`, and tells the client why. */
  fail(error: unknown): void {
    if (!this.hasEnded) this.sayGoodbye(report(this.services, error, this.workspace));
  }

  sayGoodbye({ code, message }: Refusal): void {
    // During a paced message this is queued and never sent, and the client gets only the close code.
    this.send({ type: "goodbye", code, message });
    this.socket.close(4000 + REFUSAL_STATUS[code], code);
    this.setPaused(false);
    setTimeout(() => this.socket.terminate(), GOODBYE_MS).unref();
    this.end();
  }

  private readonly noteFlush = (): void => {
    this.stalledBeats = 0;
  };

  /** A commit's changes and acknowledgements leave in one system call, which is most of their cost. */
  private corkUntilNextTick(): void {
    if (this.stream.writableCorked > 0) return;
    this.stream.cork();
    process.nextTick(() => this.stream.uncork());
  }

  private receive(frame: Uint8Array): void {
    if (this.hasEnded) return;
    // Frames count as a sign of life only after the client has shown a key.
    if (this.workspace !== undefined) this.silentBeats = 0;
    try {
      const received = this.reader.read(frame);
      if (!received) return;
      if (!this.rateLimit.take()) {
        const { maxRate } = this.services.limits;
        throw new Refusal("too-fast", `The relay takes up to ${maxRate} messages a second.`);
      }
      this.onMessage(received);
    } catch (error) {
      this.fail(error);
    }
  }

  private drop(reason: string): void {
    this.services.log.info({ workspace: this.workspace }, `dropped a connection: ${reason}`);
    this.socket.terminate();
    this.end();
  }

  private end(): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    this.onClose();
  }
}
