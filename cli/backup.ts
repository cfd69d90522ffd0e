import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readdir, rename, rm, rmdir } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { Command } from "commander";
import { formatSize } from "../src/protocol/sizes.js";
import { OperatorError } from "../server/operator-error.js";
import { copyStore, type CopyReport } from "../server/storage/copy.js";
import { DATABASE_FILE, whyNotWritable } from "../server/storage/data-folder.js";
import { syncFolder } from "../server/storage/file-folder.js";
import { SqliteStore } from "../server/storage/sqlite.js";
import type { Store, WorkspaceRecord } from "../server/storage/store.js";
import { VerifiedFiles } from "../server/storage/verified-files.js";
import { countOf, formatFileFault, HOW_TO_HEAL, readFilePaths } from "./file-report.js";
import {
  describeStore,
  openStore,
  openStoreToRead,
  type StoreOptions,
  withStore,
  withStoreOptions,
} from "./store-options.js";

export function backupCommand(): Command {
  return withStoreOptions(new Command("backup"))
    .description(
      "copy every workspace, with its files, to a new data folder; relays can keep serving",
    )
    .argument("<dir>", "a new or empty folder")
    .action(async (dir: string, options: StoreOptions) => {
      const { copied } = await withStore(openStoreToRead(options), async (source) => {
        const report = await backUp(source, resolve(dir));
        await reportDamage(source, report);
        // Marks them, so that the clients which hold them upload them again.
        for (const file of report.damaged) await new VerifiedFiles(source).check(file);
        return report;
      });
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
      const { copied, present } = await withStore(
        openStoreToRead({ data: dir }),
        async (source) => {
          const report = await withStore(openStore(options), (target) => copyStore(source, target));
          await reportDamage(source, report);
          return report;
        },
      );
      for (const { id } of present) console.error(`${id} is there already, and was left as it is.`);
      console.log(`Restored ${summarize(copied)} from ${dir} to ${describeStore(options)}`);
    });
}

/** The copy is made under another name, so that half a backup is never taken for a whole one. */
async function backUp(source: Store, folder: string): Promise<CopyReport> {
  // It may be a mount point, which cannot be replaced, and where a new disk has "lost+found".
  const exists = existsSync(folder);
  if (exists && (await readdir(folder)).some((name) => name !== "lost+found")) {
    throw new OperatorError(`${folder} is not empty. Name a new folder for each backup.`);
  }
  const reason = whyNotWritable(folder);
  if (reason) throw new OperatorError(`Cannot write the backup: ${reason}`);
  await mkdir(dirname(folder), { recursive: true });
  const partial = await mkdtemp(exists ? join(folder, "partial-") : `${folder}.partial-`);
  const report = await withStore(SqliteStore.open(partial), async (target) => {
    const report = await copyStore(source, target);
    target.foldLog();
    return report;
  }).catch(async (error: unknown) => {
    await rm(partial, { recursive: true, force: true });
    throw error;
  });
  await (exists ? moveContents(partial, folder) : rename(partial, folder));
  await syncFolder(exists ? folder : dirname(folder));
  return report;
}

/** The database goes last, since a folder without one is not a data folder. */
async function moveContents(from: string, to: string): Promise<void> {
  const others = (await readdir(from)).filter((name) => name !== DATABASE_FILE);
  for (const name of [...others, DATABASE_FILE]) await rename(join(from, name), join(to, name));
  await rmdir(from);
}

async function reportDamage(source: Store, { copied, damaged }: CopyReport): Promise<void> {
  if (damaged.length === 0) return;
  process.exitCode = 1;
  console.error(`${countOf(damaged.length, "file")} could not be copied:`);
  for (const workspace of copied) {
    const files = damaged.filter((file) => file.workspace === workspace.id);
    if (files.length === 0) continue;
    // A log that cannot be read must not hide the hashes.
    const paths = await readFilePaths(source, workspace).catch(() => new Map<string, string[]>());
    for (const { kind, hash } of files)
      console.error(formatFileFault(kind, workspace.id, hash, paths));
  }
  console.error(HOW_TO_HEAL);
}

function summarize(workspaces: readonly WorkspaceRecord[]): string {
  const bytes = workspaces.reduce((sum, { history, storage }) => sum + history + storage, 0);
  return `${countOf(workspaces.length, "workspace")} (${formatSize(bytes)})`;
}
