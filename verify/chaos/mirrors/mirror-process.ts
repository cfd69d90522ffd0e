import { createInterface } from "node:readline";
import type { FaultyNetwork } from "../../../server/testing/faulty-network.js";
import { ServerProcess } from "../../../server/testing/server-process.js";

/** `regraft sync` on one folder, behind a network of its own, from one life to the next. */
export class MirrorProcess {
  private process: ServerProcess | undefined;

  constructor(
    readonly name: string,
    readonly root: string,
    readonly network: FaultyNetwork,
    private readonly command: { readonly cli: URL; readonly link: string },
    private readonly onLine: (line: string) => void,
  ) {}

  /** Whether this life has done or said anything yet. */
  get hasSpoken(): boolean {
    return Boolean(this.process?.stdout);
  }

  start(...flags: string[]): ServerProcess {
    const { cli, link } = this.command;
    // In a tree this small, a minute's deletes can be most of the files.
    const args = [this.root, this.network.route(link), "--verbose", "--allow-mass-delete"];
    this.process = ServerProcess.run(cli, ["sync", ...args, "--name", this.name, ...flags]);
    for (const input of [this.process.child.stdout, this.process.child.stderr]) {
      if (input) createInterface({ input }).on("line", this.onLine);
    }
    return this.process;
  }

  checkAlive(): void {
    const { child, stderr = "" } = this.process ?? {};
    if (child && (child.exitCode ?? child.signalCode) !== null) {
      throw new Error(`Mirror ${this.name} ended by itself:\n${stderr.slice(-2000)}`);
    }
  }

  async kill(): Promise<void> {
    this.checkAlive();
    await this.process?.stop("SIGKILL");
    this.process = undefined;
  }

  /** Throws unless `--once` says that both sides agree. */
  async runOnce(): Promise<void> {
    const run = this.start("--once");
    const code = await run.exited;
    if (code !== 0) throw new Error(`Mirror ${this.name} exited with ${code}:\n${run.stderr}`);
  }

  async close(): Promise<void> {
    await this.process?.stop("SIGKILL");
  }
}
