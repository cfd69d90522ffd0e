import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readdir, rename, rm, rmdir } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { Command } from "commander";
import { formatSize } from "../src/protocol/sizes.js";
import { OperatorError } from "../server/operator-error.js";
import { copyStore, type CopyReport } from "../server/storage/copy.js";
import { syncFolder } from "../server/storage/file-folder.js";
import { SqliteStore } from "../server/storage/sqlite.js";
import type { Store, WorkspaceRecord } from "../server/storage/store.js";
import {
  describeStore,
  openExistingStore,
  openStore,
  type StoreOptions,
  withStore,
  withStoreOptions,
} from "./store-options.js";

export function backupCommand(): Command {
  return withStoreOptions(new Command("backup"))
    .description(
      "copy every workspace, with its files, to a new data folder; relays can keep serving",
    )
    .argument("<dir>", "the folder to make")
    .action(async (dir: string, options: StoreOptions) => {
      const { copied } = await withStore(openExistingStore(options), (source) =>
        backUp(source, resolve(dir)),
      );
      console.log(`Backed up ${summarize(copied)} from ${describeStore(options)} to ${dir}`);
    });
}

export function restoreCommand(): Command {
  return withStoreOptions(new Command("restore"))
    .description(
      "copy the workspaces of a backup, or of any data folder, into a folder or database",
    )
    .argument("<dir>", "the backup or data folder to read")
    .action(async (dir: string, options: StoreOptions) => {
      const { copied, present } = await withStore(SqliteStore.openExisting(dir), (source) =>
        withStore(openStore(options), (target) => copyStore(source, target)),
      );
      for (const { id } of present) console.error(`${id} is there already, and was left as it is.`);
      console.log(`Restored ${summarize(copied)} from ${dir} to ${describeStore(options)}`);
    });
}

/** The folder gets its name only once it is whole, so half a backup is never taken for one. */
async function backUp(source: Store, folder: string): Promise<CopyReport> {
  if (existsSync(folder) && (await readdir(folder)).length > 0) {
    throw new OperatorError(`${folder} is not empty. Name a new folder for each backup.`);
  }
  await mkdir(dirname(folder), { recursive: true });
  const partial = await mkdtemp(`${folder}.partial-`);
  try {
    const report = await withStore(SqliteStore.open(partial), (target) =>
      copyStore(source, target),
    );
    if (existsSync(folder)) await rmdir(folder);
    await rename(partial, folder);
    await syncFolder(dirname(folder));
    return report;
  } finally {
    await rm(partial, { recursive: true, force: true });
  }
}

function summarize(workspaces: readonly WorkspaceRecord[]): string {
  const bytes = workspaces.reduce((sum, { history, storage }) => sum + history + storage, 0);
  const noun = workspaces.length === 1 ? "workspace" : "workspaces";
  return `${workspaces.length} ${noun} (${formatSize(bytes)})`;
}
