import { userInfo } from "node:os";
import { OperatorError } from "../../server/operator-error.js";
import { createWorkspace } from "../../src/client/connect.js";
import { WorkspaceClient } from "../../src/client/workspace-client.js";
import { Refusal } from "../../src/protocol/refusal.js";

/** A command waits out a relay's restart, but unlike a page it must end. */
export const PATIENCE_MS = 30_000;

/** Opens a workspace for one command. Nothing of it is stored: files' bytes only pass through. */
export async function withClient(
  link: string,
  work: (client: WorkspaceClient) => Promise<void>,
): Promise<void> {
  const author = { author: `${userName()} (command line)` };
  const client = await WorkspaceClient.connect(link, { author, patienceMs: PATIENCE_MS });
  await work(client).finally(() => client.session.close());
}

export function userName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container's user may have no name.
    return "Someone";
  }
}

export function makeWorkspace(url: string, token: string | undefined): Promise<string> {
  return createWorkspace(url, token).catch((error: unknown) => {
    if (!(error instanceof Refusal && error.code === "token-needed")) throw error;
    throw new OperatorError(`${error.message} Give it with --create-token.`);
  });
}
