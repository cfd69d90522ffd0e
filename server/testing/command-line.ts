import { onTestFinished } from "vitest";
import { ServerProcess } from "./server-process.js";

/** `npm run build:server` builds it. */
export const CLI = new URL("../../dist/server/cli.js", import.meta.url);

/** Runs the built command line to its end. */
export async function regraft(
  ...args: string[]
): Promise<{ code: number | null; stdout: string; stderr: string }> {
  const command = ServerProcess.run(CLI, args);
  onTestFinished(async () => void (await command.stop("SIGKILL")));
  return { code: await command.exited, stdout: command.stdout, stderr: command.stderr };
}
