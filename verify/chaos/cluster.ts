import { rmSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Damage, postgresBackEnd, sqliteBackEnd } from "../../server/testing/back-ends.js";
import { PostgresServer } from "../../server/testing/postgres-server.js";
import { ServerProcess } from "../../server/testing/server-process.js";
import { limitFileSize } from "./file-size-limit.js";
import { until } from "./until.js";

export const BACK_ENDS = ["sqlite", "postgres"] as const;
export type BackEnd = (typeof BACK_ENDS)[number];

/** The real command line as child processes: one relay on SQLite, or two on one PostgreSQL. */
export class Cluster {
  readonly relays: ServerProcess[] = [];

  private constructor(
    private readonly cli: URL,
    private readonly folder: string,
    private readonly postgres?: PostgresServer,
    private readonly database = "",
  ) {}

  static async start(cli: URL, backEnd: BackEnd): Promise<Cluster> {
    const folder = await mkdtemp(join(tmpdir(), "regraft-chaos-"));
    process.once("exit", () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
    const postgres = backEnd === "postgres" ? await PostgresServer.start() : undefined;
    const cluster = new Cluster(cli, folder, postgres, await postgres?.createDatabase());
    const starts = Array.from({ length: postgres ? 2 : 1 }, () => cluster.startRelay());
    cluster.relays.push(...(await Promise.all(starts)));
    return cluster;
  }

  /** Kills a relay with SIGKILL, and starts another in its place. */
  async replace(relay: ServerProcess): Promise<void> {
    await relay.stop("SIGKILL");
    if (relay.child.signalCode !== "SIGKILL") {
      throw new Error(`A relay had died by itself:\n${relay.stderr.slice(-2000)}`);
    }
    this.relays[this.relays.indexOf(relay)] = await this.startRelay();
  }

  async restartDatabase(manner: "orderly" | "crash"): Promise<void> {
    await this.postgres?.halt(manner);
    await this.postgres?.resume();
  }

  /** Fails the writes of whichever process holds the data, until it has logged that one did fail. */
  async fillDisk(): Promise<void> {
    const { postgres } = this;
    if (postgres) {
      for (const pid of await postgres.processIds()) limitFileSize(pid, 0, postgres.user);
      await until("PostgreSQL fails to write", () => postgres.log.includes("File too large"));
      // It gives up when its write-ahead log cannot be written, as it does on a full disk.
      return this.restartDatabase("crash");
    }
    const [relay] = this.relays;
    const [pid, logged] = [Number(relay.child.pid), relay.stderr.length];
    limitFileSize(pid, 0);
    await until("SQLite fails to write", () => relay.stderr.includes("disk I/O error", logged));
    limitFileSize(pid, "unlimited");
  }

  /** Changes a file's stored bytes behind the relays' backs. */
  damage(workspace: string, hash: string, damage: Damage): Promise<void> {
    const { postgres, database, folder } = this;
    const store = postgres ? postgresBackEnd(postgres, database) : sqliteBackEnd(folder);
    return store.damage(workspace, hash, damage);
  }

  async close(): Promise<void> {
    await Promise.all(this.relays.map((relay) => relay.stop("SIGKILL")));
    await this.postgres?.close();
    await rm(this.folder, { recursive: true, force: true });
  }

  private startRelay(): Promise<ServerProcess> {
    const args = ["serve", "--port", "0", "--data", this.folder, "--log-level", "error"];
    return ServerProcess.start(this.cli, args, { env: { DATABASE_URL: this.database } });
  }
}
