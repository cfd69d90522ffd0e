import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";

const running = new Set<ChildProcess>();
process.once("exit", () => running.forEach((child) => child.kill("SIGKILL")));

/** A server as a child process, which prints the URL that it listens on. None outlives this one. */
export class ServerProcess {
  stdout = "";
  stderr = "";
  /** Resolves with the exit code, or null after a signal that it did not handle. */
  readonly exited: Promise<number | null>;

  private constructor(readonly child: ChildProcess) {
    running.add(child);
    child.stdout?.setEncoding("utf8").on("data", (text: string) => (this.stdout += text));
    child.stderr?.setEncoding("utf8").on("data", (text: string) => (this.stderr += text));
    this.exited = once(child, "close").then(() => {
      running.delete(child);
      return child.exitCode;
    });
  }

  /** Runs `script` under Node, with no database but one that `args` or `env` names. */
  static run(script: URL, args: readonly string[], options: RunOptions = {}): ServerProcess {
    const env = { ...process.env, DATABASE_URL: "", REGRAFT_CREATE_TOKEN: "", ...options.env };
    const execArgv = options.nodeFlags ?? [];
    return new ServerProcess(fork(script, args, { env, execArgv, silent: true }));
  }

  /** Runs it, and waits until it has printed its URL. */
  static async start(...args: Parameters<typeof ServerProcess.run>): Promise<ServerProcess> {
    const server = ServerProcess.run(...args);
    await new Promise<void>((resolve, reject) => {
      server.child.stdout?.on("data", () => {
        if (server.url) resolve();
      });
      void server.exited.then(() => reject(new Error(`It did not start:\n${server.stderr}`)));
    });
    return server;
  }

  get url(): string {
    return /(http:\/\/\S+)\n/.exec(this.stdout)?.[1] ?? "";
  }

  stop(signal: NodeJS.Signals = "SIGTERM"): Promise<number | null> {
    this.child.kill(signal);
    return this.exited;
  }
}

export interface RunOptions {
  readonly env?: NodeJS.ProcessEnv;
  readonly nodeFlags?: string[];
}
