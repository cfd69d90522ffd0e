import type { WebSocket } from "ws";
import type { Author, Protocol } from "./protocol.js";

/** A message of edits, which all who got the same bytes share, so that it is decoded once. */
interface Broadcast {
  readonly bytes: Buffer;
  reach?: { client: Client; count: number }[];
}

export interface Client {
  readonly index: number;
  readonly socket: WebSocket;
  readonly author: Author;
  /** When each of its edits was due to be sent. */
  readonly due: number[];
  /** By client: how many of that one's edits have come to this one. */
  readonly received: Uint32Array;
  readonly arrivals: { broadcast: Broadcast; time: number }[];
}

/**
 * The clients of one workspace. While the clock runs they only note when each message comes. What
 * was in it is worked out afterwards, so that neither server is charged for its clients' decoding.
 */
export class Team {
  readonly clients: Client[] = [];
  lastArrival = 0;
  private readonly byAuthor = new Map<string, Client>();
  private readonly latestByLength = new Map<number, Broadcast>();

  private constructor(private readonly protocol: Protocol) {}

  static async gather(protocol: Protocol, url: string, size: number): Promise<Team> {
    const team = new Team(protocol);
    const workspace = await protocol.newWorkspace(url);
    for (let index = 0; index < size; index++) {
      const arrivals: Client["arrivals"] = [];
      const socket = await protocol.join(workspace, (bytes) => arrivals.push(team.note(bytes)));
      const author = protocol.newAuthor(workspace);
      const client = { index, socket, author, arrivals, due: [], received: new Uint32Array(size) };
      team.clients.push(client);
      team.byAuthor.set(author.id, client);
    }
    return team;
  }

  /** Reports the delay of each edit to each peer that it has reached since the last call. */
  reportDelays(record: (ms: number) => void): void {
    for (const peer of this.clients) {
      for (const { broadcast, time } of peer.arrivals.splice(0)) {
        for (const { client, count } of (broadcast.reach ??= this.decode(broadcast.bytes))) {
          if (client === peer) continue;
          const { received } = peer;
          while (received[client.index] < count)
            record(time - client.due[received[client.index]++]);
        }
      }
    }
    this.latestByLength.clear();
  }

  private note(bytes: Buffer): Client["arrivals"][number] {
    let broadcast = this.latestByLength.get(bytes.length);
    if (!broadcast?.bytes.equals(bytes))
      this.latestByLength.set(bytes.length, (broadcast = { bytes }));
    return { broadcast, time: (this.lastArrival = performance.now()) };
  }

  private decode(bytes: Buffer): { client: Client; count: number }[] {
    return this.protocol.reach(bytes).map(([author, count]) => {
      const client = this.byAuthor.get(author);
      if (!client) throw new Error(`An edit came from ${author}, who is not in the workspace.`);
      return { client, count };
    });
  }
}
