import { setTimeout as sleep } from "node:timers/promises";
import { Command } from "commander";
import { BatchError } from "../src/crdt/index.js";
import type { Inventory, Store } from "../server/storage/store.js";
import { VerifiedFiles } from "../server/storage/verified-files.js";
import { countOf, formatFileFault, HOW_TO_HEAL, quote, readFilePaths } from "./file-report.js";
import {
  describeStore,
  openStoreToRead,
  type StoreOptions,
  withStore,
  withStoreOptions,
} from "./store-options.js";

/** A relay writes a file's bytes just before its row, so bytes are stray only if they stay so. */
const STRAY_AFTER_MS = 1000;

export function checkCommand(): Command {
  return withStoreOptions(new Command("check"))
    .description(
      "read every file, and list damaged, missing and stray ones; relays can keep serving",
    )
    .action(async (options: StoreOptions) => {
      const { workspaces, files, faults, strays } = await withStore(
        openStoreToRead(options),
        check,
      );
      const checked = `${countOf(files, "file")} in ${countOf(workspaces, "workspace")}`;
      const found = faults + strays === 0 ? "all is well" : countOf(faults + strays, "problem");
      console.log(`Checked ${checked} in ${describeStore(options)}: ${found}.`);
      if (faults > 0) console.error(HOW_TO_HEAL);
      if (strays > 0) console.error("Stray bytes belong to no file, and can be deleted.");
      if (faults + strays > 0) process.exitCode = 1;
    });
}

async function check(
  store: Store,
): Promise<Record<"workspaces" | "files" | "faults" | "strays", number>> {
  const totals = { workspaces: 0, files: 0, faults: 0, strays: 0 };
  for (const { id } of await store.listWorkspaces()) {
    const inventory = await store.getInventory(id);
    if (!inventory) continue;
    totals.workspaces++;
    const marked = await store.damagedFiles(id);
    totals.files += new Map([...inventory.files, ...marked]).size;
    for await (const fault of findFaults(store, inventory, marked)) {
      console.log(fault);
      totals.faults++;
    }
  }
  for (const place of await findStrays(store)) {
    console.log(`stray    ${quote(place)}`);
    totals.strays++;
  }
  return totals;
}

async function* findFaults(
  store: Store,
  { workspace, files }: Inventory,
  marked: ReadonlyMap<string, number>,
): AsyncIterable<string> {
  const { id } = workspace;
  let paths = new Map<string, string[]>();
  try {
    paths = await readFilePaths(store, workspace);
  } catch (error) {
    if (!(error instanceof BatchError)) throw error;
    yield `history  ${id}  ${error.message}`;
  }

  const verified = new VerifiedFiles(store);
  for (const [hash, size] of new Map([...files, ...marked])) {
    const file = { workspace: id, hash, size };
    const damage = await (marked.has(hash) ? verified.recheck(file) : verified.check(file));
    if (damage) yield formatFileFault(damage.kind, id, hash, paths);
  }
  for (const hash of paths.keys()) {
    if (files.has(hash) || marked.has(hash)) continue;
    // It may have been uploaded while the others were being read.
    if ((await store.fileSizes(id, [hash])).size === 0)
      yield formatFileFault("missing", id, hash, paths);
  }
}

async function findStrays(store: Store): Promise<string[]> {
  const suspects = new Set(await store.findStrays());
  if (suspects.size === 0) return [];
  await sleep(STRAY_AFTER_MS);
  return (await store.findStrays()).filter((place) => suspects.has(place));
}
