/** The servers under test, each a process of its own on empty storage. */
import { once } from "node:events";
import { rmSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PostgresServer } from "../../server/testing/postgres-server.js";
import { ServerProcess } from "../../server/testing/server-process.js";
import type { Usage } from "./probe.js";

export const BACK_ENDS = ["SQLite", "PostgreSQL"] as const;
export type BackEnd = (typeof BACK_ENDS)[number];

/** Starts a server. A second start finds the data of the first. */
export type Start = () => Promise<ServerProcess>;

export class Servers {
  private readonly started: ServerProcess[] = [];
  private postgres: PostgresServer | undefined;

  private constructor(
    private readonly folder: string,
    private readonly nodeFlags: string[],
  ) {}

  /** With `isProfiled`, each server leaves a `.cpuprofile` in the working folder. */
  static async prepare(isProfiled: boolean): Promise<Servers> {
    const flags = ["--import", new URL("probe.js", import.meta.url).href];
    if (isProfiled) flags.push("--cpu-prof");
    const folder = await mkdtemp(join(tmpdir(), "regraft-bench-"));
    process.once("exit", () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
    return new Servers(folder, flags);
  }

  async regraft(backEnd: BackEnd): Promise<Start> {
    const store =
      backEnd === "SQLite"
        ? ["--data", await this.newFolder()]
        : ["--database", await (this.postgres ??= await PostgresServer.start()).createDatabase()];
    return () => this.start("../../cli/main.js", ["serve", "--port", "0", ...store]);
  }

  async hocuspocus(flushDelay: number): Promise<Start> {
    const database = join(await this.newFolder(), "hocuspocus.db");
    return () => this.start("hocuspocus-server.js", [database, String(flushDelay)]);
  }

  async close(): Promise<void> {
    await Promise.all(this.started.map((server) => server.stop("SIGKILL")));
    await this.postgres?.close();
    await rm(this.folder, { recursive: true, force: true });
  }

  private newFolder(): Promise<string> {
    return mkdtemp(join(this.folder, "data-"));
  }

  private async start(script: string, args: string[]): Promise<ServerProcess> {
    const { nodeFlags } = this;
    const server = await ServerProcess.start(new URL(script, import.meta.url), args, { nodeFlags });
    this.started.push(server);
    return server;
  }
}

export async function usageOf({ child }: ServerProcess): Promise<Usage> {
  child.send("usage");
  // The probe is the only sender.
  const [usage] = (await once(child, "message")) as [Usage];
  return usage;
}
