import { NEWEST_BATCH_FORMAT } from "../../crdt/batches.js";
import { Backoff, type RetryOptions } from "./backoff.js";
import { Emitter } from "../emitter.js";
import { socketsBlocked, stoppedAnswering, unreachable } from "./network.js";
import type { RelayAddress } from "./relay-api.js";
import { MessageReader, type Received, toFrames } from "../../protocol/frames.js";
import {
  type ClientMessage,
  MISSED_HEARTBEATS,
  PROTOCOL_VERSION,
  RelayMessage,
  SOCKET_PATH,
} from "../../protocol/messages.js";
import { Refusal } from "../../protocol/refusal.js";

export type ConnectionState =
  /** The first attempt is under way. */
  | { readonly type: "connecting" }
  | { readonly type: "online" }
  /** It will try again by itself. */
  | { readonly type: "offline"; readonly reason: Refusal }
  /** It will not, until `reconnect` is called or a new key turns up. */
  | { readonly type: "refused"; readonly reason: Refusal }
  | { readonly type: "closed" };

/** Assumed until the relay has said what its heartbeat period is. */
const USUAL_HEARTBEAT_MS = 5000;

/** A socket to the relay that says hello, notices silence and comes back. It knows nothing of sync. */
export class Connection {
  state: ConnectionState = { type: "connecting" };
  readonly stateChanges = new Emitter();
  /** A listener that throws ends the connection, which then starts afresh. */
  readonly messages = new Emitter<Received<RelayMessage>>();

  private socket: WebSocket | undefined;
  /** The key of the latest attempt. */
  private key: string | undefined;
  private readonly backoff: Backoff;
  private readonly stopWatchingKeys: () => void;
  /** The next attempt while offline, and the next look for silence otherwise. */
  private timer: ReturnType<typeof setTimeout> | undefined;
  private heartbeatMs = USUAL_HEARTBEAT_MS;
  private silentBeats = 0;
  private lastSent = 0;
  /** How often in a row HTTP has worked just after a socket failed. Undefined once one has opened. */
  private answersWithoutSocket: number | undefined = 0;

  constructor(private readonly options: RelayAddress & RetryOptions) {
    this.backoff = new Backoff(options);
    this.stopWatchingKeys = options.keys.subscribe(() => this.followKeys());
  }

  /** Why it will not connect again by itself, if it will not. */
  get finalRefusal(): Refusal | undefined {
    const { state } = this;
    if (state.type === "closed") return new Refusal("unavailable", "The session is closed.");
    return state.type === "refused" ? state.reason : undefined;
  }

  /** Does nothing unless online: each connection starts by finding out what is missing. */
  send(message: ClientMessage, payload?: Uint8Array): void {
    if (this.state.type === "online") this.write(message, payload);
  }

  /** Says that the connection has done its job, so that the next failure is retried quickly. */
  noteProgress(): void {
    this.backoff.reset();
  }

  /** Connects now. A connection that is open is left alone, unless `afresh` is set. */
  reconnect(afresh = false): void {
    if (this.state.type === "closed" || (this.socket && !afresh)) return;
    this.discard();
    if (this.state.type !== "offline") this.setState({ type: "connecting" });
    this.backoff.reset();
    void this.open();
  }

  /** Gives up the socket, and goes on trying as after any other failure. */
  interrupt(): void {
    if (this.socket) this.end(new Refusal("unavailable", "The network is down."));
  }

  close(): void {
    this.stopWatchingKeys();
    this.discard();
    this.setState({ type: "closed" });
  }

  private async open(): Promise<void> {
    const makeSocket = await this.options.network.sockets();
    if (this.socket || this.state.type === "closed") return;
    const { origin, workspace, keys } = this.options;
    const socket = (this.socket = makeSocket(origin.replace(/^http/, "ws") + SOCKET_PATH));
    const reader = new MessageReader(RelayMessage);
    const key = (this.key = keys.current());
    socket.binaryType = "arraybuffer";
    socket.onopen = () => {
      this.answersWithoutSocket = undefined;
      this.write({
        type: "hello",
        protocol: PROTOCOL_VERSION,
        workspace,
        key,
        batchFormat: NEWEST_BATCH_FORMAT,
      });
    };
    socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => this.receive(reader, data);
    socket.onerror = socket.onclose = (event: Event) =>
      this.end(this.diagnose("error" in event ? event.error : undefined));
    this.silentBeats = 0;
    this.watchForSilence();
  }

  /** A browser does not say why a socket failed, so this sees whether plain HTTP gets through. */
  private diagnose(error: unknown): Refusal {
    const answers = this.answersWithoutSocket;
    if (error !== undefined || answers === undefined) return unreachable(error);
    const count = (isAnswered: boolean): void => {
      if (this.answersWithoutSocket === answers)
        this.answersWithoutSocket = isAnswered ? answers + 1 : 0;
    };
    const { network, origin } = this.options;
    network.fetch(`${origin}/healthz`, { cache: "no-store" }).then(
      ({ ok }) => count(ok),
      () => count(false),
    );
    // Once could be a relay that has just come up.
    return answers >= 2 ? socketsBlocked() : unreachable();
  }

  private receive(reader: MessageReader<RelayMessage>, data: ArrayBuffer): void {
    this.silentBeats = 0;
    // An answer and not a timer, because browsers slow the timers of tabs in the background.
    if (Date.now() - this.lastSent > this.heartbeatMs / 2) this.write({ type: "heartbeat" });
    try {
      const received = reader.read(new Uint8Array(data));
      if (received) this.dispatch(received);
    } catch (error) {
      const message = error instanceof Error ? error.message : String(error);
      this.end(error instanceof Refusal ? error : new Refusal("out-of-step", message));
    }
  }

  private dispatch(received: Received<RelayMessage>): void {
    const { message } = received;
    if (message.type === "goodbye") throw Refusal.fromWire(message);
    if (message.type === "welcome") {
      this.options.keys.accepted(this.key ?? "", message.right);
      if (this.followKeys()) return;
      this.heartbeatMs = message.heartbeatMs;
      this.watchForSilence();
      this.setState({ type: "online" });
    }
    this.messages.emit(received);
  }

  private write(message: ClientMessage, payload?: Uint8Array): void {
    this.lastSent = Date.now();
    for (const frame of toFrames(message, payload)) this.socket?.send(frame);
  }

  /** Counts periods and not time, so that a page that was busy or asleep does not blame the relay. */
  private watchForSilence(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      if (++this.silentBeats <= MISSED_HEARTBEATS) this.watchForSilence();
      else this.end(stoppedAnswering());
    }, this.heartbeatMs);
  }

  /** Starts over if there is a better key than the one in use. */
  private followKeys(): boolean {
    if (this.key === undefined || this.options.keys.current() === this.key) return false;
    this.reconnect(true);
    return true;
  }

  private end(reason: Refusal): void {
    if (this.state.type === "closed") return;
    this.discard();
    if (reason.code === "no-access") {
      this.options.keys.rejected(this.key ?? "");
      if (this.followKeys()) return;
    }
    const wait = reason.isPassing ? this.backoff.next(reason.isOverload) : undefined;
    if (wait !== undefined) this.timer = setTimeout(() => void this.open(), wait);
    this.setState({ type: wait === undefined ? "refused" : "offline", reason });
  }

  private discard(): void {
    const { socket } = this;
    clearTimeout(this.timer);
    if (!socket) return;
    this.socket = undefined;
    socket.onopen = socket.onmessage = socket.onclose = null;
    // `ws` throws an error that nobody listens for.
    socket.onerror = () => undefined;
    socket.close();
  }

  private setState(state: ConnectionState): void {
    this.state = state;
    this.stateChanges.emit();
  }
}
