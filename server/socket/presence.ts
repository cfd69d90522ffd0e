import { MISSED_HEARTBEATS, type RelayMessage } from "../../src/protocol/messages.js";
import type { Store } from "../storage/store.js";

interface PeerState {
  readonly state: string;
  /** Heartbeats since another relay last published it. Undefined for this relay's own clients. */
  age?: number;
}

/** Who is in a workspace, on any relay. It is kept only in memory, and the relay does not read the states. */
export class Presence {
  private readonly peers = new Map<string, PeerState>();

  constructor(
    private readonly store: Store,
    private readonly workspace: string,
    private readonly broadcast: (message: RelayMessage, except: string) => void,
  ) {
    store.publish({ type: "roll-call", workspace });
  }

  snapshot(): RelayMessage[] {
    return Array.from(this.peers, ([peer, { state }]) => ({ type: "presence", peer, state }));
  }

  setLocal(peer: string, state: string | null): void {
    if (this.set(peer, state, undefined)) this.publish(peer, state);
  }

  setRemote(peer: string, state: string | null): void {
    this.set(peer, state, 0);
  }

  /** Publishes the presence of this relay's own clients to the other relays. */
  publishLocal(): void {
    for (const [peer, { state, age }] of this.peers)
      if (age === undefined) this.publish(peer, state);
  }

  /** A relay that dies cannot say that its clients have left, so presence expires unless it is repeated. */
  beat(): void {
    this.publishLocal();
    for (const [peer, known] of this.peers) {
      if (known.age !== undefined && ++known.age > MISSED_HEARTBEATS) this.setRemote(peer, null);
    }
  }

  private set(peer: string, state: string | null, age: number | undefined): boolean {
    const isChanged = (this.peers.get(peer)?.state ?? null) !== state;
    if (state === null) this.peers.delete(peer);
    else this.peers.set(peer, { state, age });
    if (isChanged) this.broadcast({ type: "presence", peer, state }, peer);
    return isChanged;
  }

  private publish(peer: string, state: string | null): void {
    this.store.publish({ type: "presence", workspace: this.workspace, peer, state });
  }
}
