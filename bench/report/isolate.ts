/** Gives each job a process of its own, so that none inherits another's heap or compiled code. */
import { type ChildProcess, fork } from "node:child_process";

/** A process that runs `script`, which must call `serve`. */
export class Isolated<Question, Answer> {
  private readonly child: ChildProcess;
  private readonly closed: Promise<void>;

  constructor(script: URL) {
    this.child = fork(script, { execArgv: [...process.execArgv, "--expose-gc"] });
    this.closed = new Promise((resolve) => this.child.once("exit", () => resolve()));
  }

  /** Undefined, and the process is ended, if there is no answer within `limitMs`. */
  async ask(question: Question, limitMs: number): Promise<Answer | undefined> {
    const { child } = this;
    const timer = setTimeout(() => child.kill("SIGKILL"), limitMs);
    const answered = new Promise<Answer>((resolve) => child.once("message", resolve));
    child.send({ question });
    const answer = await Promise.race([answered, this.closed.then(() => undefined)]);
    clearTimeout(timer);
    if (answer !== undefined || child.killed) return answer;
    throw new Error(`The process for ${JSON.stringify(question)} failed.`);
  }

  async close(): Promise<void> {
    if (this.child.connected) this.child.disconnect();
    await this.closed;
  }
}

/** The worker's half. Its caller is part of the same program, and agrees with it on the types. */
export function serve(answer: (question: never) => object | Promise<object>): void {
  process.on("message", ({ question }: { question: never }) => {
    void Promise.resolve(answer(question)).then((result) => process.send?.(result));
  });
}
