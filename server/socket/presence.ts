import { MISSED_HEARTBEATS, type RelayMessage } from "../../src/protocol/messages.js";
import type { Store } from "../storage/store.js";

interface Seen {
  readonly state: string;
  /** Heartbeats since another relay last vouched for it. Undefined for this relay's own clients. */
  age?: number;
}

/** Who is in a workspace, on any relay. It lives in memory alone, and is opaque to the relay. */
export class Presence {
  private readonly peers = new Map<string, Seen>();

  constructor(
    private readonly store: Store,
    private readonly workspace: string,
    private readonly broadcast: (message: RelayMessage, except: string) => void,
  ) {
    store.publish({ type: "roll-call", workspace });
  }

  everyone(): RelayMessage[] {
    return Array.from(this.peers, ([peer, { state }]) => ({ type: "presence", peer, state }));
  }

  setLocal(peer: string, state: string | null): void {
    if (this.set(peer, state, undefined)) this.publish(peer, state);
  }

  setRemote(peer: string, state: string | null): void {
    this.set(peer, state, 0);
  }

  /** Tells the other relays of all who are here. */
  answerRollCall(): void {
    for (const [peer, { state, age }] of this.peers)
      if (age === undefined) this.publish(peer, state);
  }

  /** A relay that dies says no goodbyes, so its clients fade unless it keeps vouching for them. */
  beat(): void {
    this.answerRollCall();
    for (const [peer, seen] of this.peers) {
      if (seen.age !== undefined && ++seen.age > MISSED_HEARTBEATS) this.setRemote(peer, null);
    }
  }

  private set(peer: string, state: string | null, age: number | undefined): boolean {
    const isNews = (this.peers.get(peer)?.state ?? null) !== state;
    if (state === null) this.peers.delete(peer);
    else this.peers.set(peer, { state, age });
    if (isNews) this.broadcast({ type: "presence", peer, state }, peer);
    return isNews;
  }

  private publish(peer: string, state: string | null): void {
    this.store.publish({ type: "presence", workspace: this.workspace, peer, state });
  }
}
