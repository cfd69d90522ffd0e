import { setTimeout } from "node:timers/promises";
import type { ServerProcess } from "../../server/testing/server-process.js";
import { Random } from "../../src/crdt/testing/random.js";
import type { Protocol } from "./protocol.js";
import { usageOf } from "./servers.js";
import { type Client, Team } from "./team.js";

const QUIET_MS = 100;
const GIVE_UP_MS = 60_000;

export interface Shape {
  readonly workspaces: number;
  readonly clientsEach: number;
}

export interface Trial {
  /** Edits a second. */
  readonly rate: number;
  readonly p50: number;
  readonly p99: number;
  /** The shares of one core that each process used while edits were being sent. */
  readonly serverCpu: number;
  readonly generatorCpu: number;
}

/** Clients that send edits on a schedule, whether or not the server keeps up. */
export class Load {
  private readonly random = new Random(1);
  private readonly clients: Client[];

  private constructor(
    private readonly server: ServerProcess,
    private readonly teams: Team[],
  ) {
    this.clients = teams.flatMap((team) => team.clients);
  }

  static async connect(server: ServerProcess, protocol: Protocol, shape: Shape): Promise<Load> {
    const gather = (): Promise<Team> => Team.gather(protocol, server.url, shape.clientsEach);
    return new Load(server, await Promise.all(Array.from({ length: shape.workspaces }, gather)));
  }

  async trial(rate: number, seconds: number): Promise<Trial> {
    const edits = Array.from({ length: Math.round(rate * seconds) }, (_, n) => {
      const client = this.random.pick(this.clients);
      return { client, message: client.author.edit(`Quarterly report ${n}`) };
    });
    const [serverBefore, ownBefore] = [await usageOf(this.server), process.cpuUsage()];
    const start = performance.now();
    for (let sent = 0; sent < edits.length;) {
      await setTimeout(1);
      const last = Math.min(edits.length, ((performance.now() - start) * rate) / 1000);
      for (; sent < last; sent++) {
        const { client, message } = edits[sent];
        // From when it was due and not when it went, or a stall would hide the delay that it causes.
        client.due.push(start + (1000 * sent) / rate);
        client.socket.send(message);
      }
    }
    const { user, system } = process.cpuUsage(ownBefore);
    const generatorCpu = (user + system) / 1000 / (performance.now() - start);
    const serverMs = (await usageOf(this.server)).cpuMs - serverBefore.cpuMs;
    const serverCpu = serverMs / (performance.now() - start);

    const delays = await this.awaitDelivery(edits.length * (this.teams[0].clients.length - 1));
    return {
      rate,
      p50: percentile(delays, 0.5),
      p99: percentile(delays, 0.99),
      serverCpu,
      generatorCpu,
    };
  }

  close(): void {
    for (const { socket } of this.clients) socket.terminate();
  }

  /** How many deliveries took each whole number of milliseconds, rounded up. */
  private async awaitDelivery(expected: number): Promise<Float64Array> {
    const delays = new Float64Array(2 * GIVE_UP_MS);
    const deadline = performance.now() + GIVE_UP_MS;
    let delivered = 0;
    const record = (ms: number): void => {
      delays[Math.ceil(ms)]++;
      delivered++;
    };
    while (delivered < expected) {
      const since = performance.now();
      if (since > deadline) throw new Error(`Only ${delivered} of ${expected} deliveries came.`);
      await setTimeout(QUIET_MS);
      // Tallying takes a while, and would delay whatever is still arriving.
      if (this.teams.some((team) => team.lastArrival > since)) continue;
      for (const team of this.teams) team.reportDelays(record);
    }
    return delays;
  }
}

function percentile(counts: Float64Array, share: number): number {
  let left = share * counts.reduce((sum, count) => sum + count, 0);
  return counts.findIndex((count) => (left -= count) <= 0);
}
