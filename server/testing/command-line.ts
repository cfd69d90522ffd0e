import { onTestFinished } from "vitest";
import { type RunOptions, ServerProcess } from "./server-process.js";

/** `npm run build:server` builds it. */
export const CLI = new URL("../../dist/server/cli.js", import.meta.url);

interface Result {
  readonly code: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

/** Runs the built command line to its end. */
export function regraft(...args: string[]): Promise<Result> {
  return run(args);
}

/** The same, held to file permissions, which root is not. Root becomes "nobody" once all is loaded. */
export function regraftUnprivileged(...args: string[]): Promise<Result> {
  const script = `
    import { createRequire } from "node:module";
    const { prototype } = createRequire(${JSON.stringify(CLI)})("commander").Command;
    const { parseAsync } = prototype;
    prototype.parseAsync = function () {
      if (process.getuid() === 0) process.setuid(65534);
      return parseAsync.call(this);
    };`;
  return run(args, {
    nodeFlags: ["--import", `data:text/javascript,${encodeURIComponent(script)}`],
  });
}

async function run(args: string[], options?: RunOptions): Promise<Result> {
  const command = ServerProcess.run(CLI, args, options);
  onTestFinished(async () => void (await command.stop("SIGKILL")));
  return { code: await command.exited, stdout: command.stdout, stderr: command.stderr };
}
