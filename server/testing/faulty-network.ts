import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";

type Condition = "working" | "cut" | "silent" | "send-only";

/** A TCP proxy on loopback that stands for one client's network, and fails as networks do. */
export class FaultyNetwork {
  /** How many connections have been tried through it. */
  attempts = 0;
  /** The bytes that it has carried to the relay. */
  bytesUp = 0;
  /** The bytes that it has carried back. */
  bytesDown = 0;
  onBytesUp: () => void = () => undefined;

  private condition: Condition = "working";
  private readonly pairs = new Set<{ client: Socket; relay: Socket; isDead: boolean }>();
  private readonly server = createServer((client) => this.accept(client));

  private constructor(private targetPort: number) {}

  static async to(url: string): Promise<FaultyNetwork> {
    const network = new FaultyNetwork(Number(new URL(url).port));
    await once(network.server.listen(0, "127.0.0.1"), "listening");
    return network;
  }

  get url(): string {
    return `http://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  /** The same link, by way of this network. */
  route(link: string): string {
    return link.replace(/^https?:\/\/[^/]+/, this.url);
  }

  /** Sends new connections to another relay, as a load balancer might. */
  leadTo(url: string): void {
    this.targetPort = Number(new URL(url).port);
  }

  /** Closes every connection, and refuses new ones. */
  cut(): void {
    this.condition = "cut";
    this.closeDead();
    for (const { client } of this.pairs) client.destroy();
  }

  /** Closes the connections that have died silently, so that both ends learn of it. */
  closeDead(): void {
    for (const { client, relay, isDead } of this.pairs) {
      if (!isDead) continue;
      client.destroy();
      relay.destroy();
    }
  }

  /** Connections stay open, and carry nothing either way. */
  fallSilent(): void {
    this.setFlow("silent");
  }

  /** The open connections carry nothing ever again, as when a router forgets them. New ones work. */
  killSilently(): void {
    for (const pair of this.pairs) pair.isDead = true;
    this.setFlow(this.condition);
  }

  /** The client can still send, but reads nothing. */
  goDeaf(): void {
    this.setFlow("send-only");
  }

  heal(): void {
    this.setFlow("working");
  }

  async close(): Promise<void> {
    this.cut();
    await new Promise((resolve) => this.server.close(resolve));
  }

  private accept(client: Socket): void {
    this.attempts++;
    if (this.condition === "cut") return void client.destroy();
    const pair = { client, relay: connect(this.targetPort, "127.0.0.1"), isDead: false };
    this.pairs.add(pair);
    client.on("data", (data) => {
      this.bytesUp += data.length;
      this.onBytesUp();
    });
    pair.relay.on("data", (data) => (this.bytesDown += data.length));
    for (const [from, to] of [
      [client, pair.relay],
      [pair.relay, client],
    ]) {
      // On a dead connection the client does not learn that the relay has closed its end.
      const isHidden = (): boolean => pair.isDead && to === client;
      from.setNoDelay().on("data", (data) => to.write(data));
      from.on("error", () => isHidden() || to.destroy());
      from.on("close", () => {
        if (isHidden()) return;
        to.destroySoon();
        this.pairs.delete(pair);
      });
    }
    this.setFlow(this.condition);
  }

  private setFlow(condition: Condition): void {
    this.condition = condition;
    for (const { client, relay, isDead } of this.pairs) {
      client[isDead || condition === "silent" ? "pause" : "resume"]();
      relay[!isDead && condition === "working" ? "resume" : "pause"]();
    }
  }
}
