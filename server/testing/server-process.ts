import { type ChildProcess, fork, spawn } from "node:child_process";
import { once } from "node:events";

const PRINTED_URL = /(http:\/\/\S+)\n/;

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

  /** Runs a program other than Node. */
  static runProgram(
    program: string,
    args: readonly string[],
    env: NodeJS.ProcessEnv = {},
  ): ServerProcess {
    return new ServerProcess(spawn(program, args, { env: { ...process.env, ...env } }));
  }

  /** Runs it, and waits until it has printed its URL. */
  static async start(...args: Parameters<typeof ServerProcess.run>): Promise<ServerProcess> {
    const server = ServerProcess.run(...args);
    await server.untilPrinted(PRINTED_URL);
    return server;
  }

  /** Rejects if it ends without having printed that. */
  untilPrinted(pattern: RegExp): Promise<void> {
    return new Promise((resolve, reject) => {
      const check = (): void => {
        if (!pattern.test(this.stdout)) return;
        this.child.stdout?.off("data", check);
        resolve();
      };
      this.child.stdout?.on("data", check);
      check();
      void this.exited.then(() => reject(new Error(`It did not start:\n${this.stderr}`)));
    });
  }

  get url(): string {
    return PRINTED_URL.exec(this.stdout)?.[1] ?? "";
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
