import { type ChildProcess, execFile, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { rmSync } from "node:fs";
import { chown, mkdtemp, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import pg from "pg";
import { IS_ROOT } from "./programs/places.js";
import { getPostgres, POSTGRES_USER } from "./programs/postgres.js";
import { findQuietPort } from "./quiet-port.js";

/** A real PostgreSQL on loopback, with its data in a temporary folder. */
export class PostgresServer {
  readonly password = randomBytes(12).toString("hex");
  /** The user that it runs as, if that is not ours. */
  readonly user = POSTGRES_USER;
  /** What it has logged since it last started. */
  log = "";

  private child: ChildProcess | undefined;
  private databases = 0;

  private constructor(
    private readonly programs: string,
    private readonly folder: string,
    readonly port: number,
  ) {
    process.once("exit", this.abandon);
  }

  static async start(): Promise<PostgresServer> {
    const programs = getPostgres();
    if (!programs) throw new Error("No PostgreSQL server is installed, and none could be fetched.");
    // Root's own temporary folder may be closed to others too.
    const folder = await mkdtemp(join(IS_ROOT ? "/tmp" : tmpdir(), "regraft-postgres-"));
    const server = new PostgresServer(programs, folder, await findQuietPort());
    await server.install();
    await server.resume();
    return server;
  }

  /** The URL of a new, empty database. */
  async createDatabase(): Promise<string> {
    const name = `regraft_${++this.databases}`;
    await this.query(`CREATE DATABASE ${name}`);
    return this.urlOf(name);
  }

  async query(text: string, url = this.urlOf("postgres")): Promise<Record<string, unknown>[]> {
    const client = new pg.Client(url).on("error", () => undefined);
    await client.connect();
    try {
      return (await client.query<Record<string, unknown>>(text)).rows;
    } finally {
      await client.end();
    }
  }

  /** The server's own process, and those that work for it. */
  async processIds(): Promise<number[]> {
    const rows = await this.query("SELECT pid FROM pg_stat_activity WHERE pid <> pg_backend_pid()");
    return [Number(this.child?.pid), ...rows.map(({ pid }) => Number(pid))];
  }

  /** A crash writes nothing more, so the next start has to recover from the write-ahead log. */
  async halt(manner: "orderly" | "crash" = "orderly"): Promise<void> {
    const { child } = this;
    if (!child) return;
    child.kill(manner === "crash" ? "SIGQUIT" : "SIGINT");
    await once(child, "close");
  }

  /** Starts it on the same data and port, and resolves once it takes connections. */
  resume(): Promise<void> {
    const settings = ["listen_addresses=127.0.0.1", "unix_socket_directories=", "lc_messages=C"];
    const args = ["-D", "data", "-p", String(this.port), ...settings.flatMap((s) => ["-c", s])];
    const child = (this.child = spawn(this.program("postgres"), args, {
      ...this.user,
      cwd: this.folder,
      stdio: ["ignore", "ignore", "pipe"],
    }));
    this.log = "";
    return new Promise((resolve, reject) => {
      child.on("error", reject).on("close", () => {
        this.child = undefined;
        reject(new Error(`PostgreSQL stopped:\n${this.log}`));
      });
      child.stderr.setEncoding("utf8").on("data", (text: string) => {
        this.log += text;
        if (this.log.includes("ready to accept connections")) resolve();
      });
    });
  }

  async close(): Promise<void> {
    await this.halt("crash");
    process.off("exit", this.abandon);
    this.abandon();
  }

  private readonly abandon = (): void => {
    this.child?.kill("SIGQUIT");
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  };

  private urlOf(database: string): string {
    return `postgres://regraft:${this.password}@127.0.0.1:${this.port}/${database}`;
  }

  private program(name: string): string {
    return join(this.programs, name);
  }

  private async install(): Promise<void> {
    const { folder } = this;
    await writeFile(join(folder, "password"), this.password);
    const { uid, gid } = this.user;
    if (uid && gid) for (const path of [".", "password"]) await chown(join(folder, path), uid, gid);
    const args = ["--pgdata=data", "--username=regraft", "--pwfile=password", "--auth=password"];
    args.push("--encoding=UTF8", "--locale=C", "--no-sync");
    await promisify(execFile)(this.program("initdb"), args, { ...this.user, cwd: folder });
  }
}
