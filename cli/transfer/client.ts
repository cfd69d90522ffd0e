import { userInfo } from "node:os";
import { WorkspaceClient } from "../../src/client/workspace-client.js";

/** A command waits out a relay's restart, but unlike a page it must end. */
const PATIENCE_MS = 30_000;

/** Opens a workspace for one command. Nothing of it is stored: files' bytes only pass through. */
export async function withClient(
  link: string,
  work: (client: WorkspaceClient) => Promise<void>,
): Promise<void> {
  const author = { author: userName() };
  const client = await WorkspaceClient.connect(link, { author, patienceMs: PATIENCE_MS });
  await work(client).finally(() => client.session.close());
}

/** What the workspace's history calls whoever ran the command. */
function userName(): string {
  try {
    return `${userInfo().username} (command line)`;
  } catch {
    // A container's user may have no name.
    return "Command line";
  }
}
