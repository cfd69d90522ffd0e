import { Command } from "commander";
import { formatLink } from "../src/protocol/link.js";
import { formatSize } from "../src/protocol/sizes.js";
import { AccessControl } from "../server/access-control.js";
import { OperatorError } from "../server/operator-error.js";
import type { WorkspaceRecord } from "../server/storage/store.js";
import { parseOrigin } from "./arguments.js";
import {
  describeStore,
  openStore,
  openStoreToRead,
  type StoreOptions,
  withStore,
  withStoreOptions,
} from "./store-options.js";

export function workspacesCommand(): Command {
  return withStoreOptions(new Command("workspaces"))
    .description("list the workspaces, oldest first")
    .option("--json", "print a JSON array, with sizes in bytes")
    .action(async (options: StoreOptions & { json?: boolean }) => {
      const workspaces = await withStore(openStoreToRead(options), (store) =>
        store.listWorkspaces(),
      );
      console.log(options.json ? asJson(workspaces) : asTable(workspaces));
    });
}

export function ownerLinkCommand(): Command {
  return withStoreOptions(new Command("owner-link"))
    .description("print a new owner link for a workspace, and revoke the old one")
    .argument("<workspace>", "its ID, which follows /w/ in its links")
    .option(
      "--public-url <url>",
      "where people reach the relay",
      parseOrigin,
      "http://127.0.0.1:8080",
    )
    .action(async (workspace: string, options: StoreOptions & { publicUrl: string }) => {
      const key = await withStore(openStore(options, { mustExist: true }), async (store) => {
        if (!(await store.getWorkspace(workspace))) {
          // Not quoted, since a whole link may have been given, key and all.
          throw new OperatorError(
            `No workspace in ${describeStore(options)} has that ID. "regraft workspaces" lists them.`,
          );
        }
        // This process has no sockets to close. Relays learn of the change from the store.
        return new AccessControl(store, () => Promise.resolve()).issueOwnerKey(workspace);
      });
      console.log(formatLink({ origin: options.publicUrl, workspace, key }));
    });
}

function asJson(workspaces: readonly WorkspaceRecord[]): string {
  const summaries = workspaces.map(({ id, created, head, history, storage }) => ({
    id,
    created: new Date(created).toISOString(),
    changes: head,
    historyBytes: history,
    fileBytes: storage,
  }));
  return JSON.stringify(summaries, undefined, 2);
}

function asTable(workspaces: readonly WorkspaceRecord[]): string {
  const rows = workspaces.map(({ id, created, head, history, storage }) => [
    id,
    new Date(created).toISOString().replace(/\.\d+/, ""),
    String(head),
    formatSize(history),
    formatSize(storage),
  ]);
  return [["WORKSPACE", "CREATED", "CHANGES", "HISTORY", "FILES"], ...rows]
    .map((row) => row.map((cell, at) => (at < 2 ? cell.padEnd(20) : cell.padStart(10))).join("  "))
    .join("\n");
}
