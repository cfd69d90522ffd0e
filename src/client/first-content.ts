import { Doc, ROOT } from "../crdt/index.js";
import { CommandError } from "../workspace/command-error.js";
import { seed } from "../workspace/commands.js";
import type { WorkspaceClient } from "./workspace-client.js";

/**
 * Gives an empty workspace its root, if this client is its owner. Two roots would hide each other, so
 * every program writes the very same change: its actor comes from the workspace's ID, and it has no
 * author or time. Its bytes must never change.
 */
export function makeRootIfEmpty({ session }: WorkspaceClient): boolean {
  const { doc, status, api } = session;
  if (!status.isCaughtUp || status.right !== "owner" || doc.keys(ROOT).length > 0) return false;
  const first = new Doc({ actor: `root-${api.workspace}` });
  seed(first, "Workspace");
  session.merge(first);
  return true;
}

export function checkHasRoot({ tree }: WorkspaceClient): void {
  if (tree.isReady) return;
  throw new CommandError(
    "This workspace has no file tree yet. Whoever made it must open it first.",
  );
}
