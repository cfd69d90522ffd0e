import { constants, lstatSync, mkdirSync, writeFileSync } from "node:fs";
import { copyFile, type FileHandle, open, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { ExportEntry } from "../../src/workspace/formats/export-plan.js";
import type { FileContent } from "../../src/workspace/item.js";
import { codeOf, OperatorError } from "../../server/operator-error.js";
import { downloads, NOT_ARRIVED } from "./download.js";
import { inLanes } from "./lanes.js";
import type { Remote } from "./remote.js";
import type { Reporter } from "./reporter.js";

/** Fails if anything has the name, even a link that points nowhere. */
const NEW = { flag: "wx" };

/**
 * Writes the entries under `root`, and returns those that it wrote. Every folder below `root` is one
 * that it made itself, so no link can lead a file outside.
 */
export async function writeFolder(
  remote: Remote,
  entries: readonly ExportEntry[],
  root: string,
  reporter: Reporter,
): Promise<ExportEntry[]> {
  mkdirSync(root, { recursive: true });
  checkIsFree(root, entries);

  const written: ExportEntry[] = [];
  const attempt = async (entry: ExportEntry, write: (path: string) => unknown): Promise<void> => {
    try {
      await write(join(root, entry.path));
      written.push(entry);
    } catch (error) {
      // A merge can nest folders deeper than a disk can.
      if (codeOf(error) !== "ENAMETOOLONG") throw error;
      reporter.leaveOut(entry.path, error);
    }
  };

  const contents: FileContent[] = [];
  const users = new Map<string, ExportEntry[]>();
  for (const entry of entries) {
    if (entry.kind === "folder") await attempt(entry, (path) => mkdirSync(path));
    else if (entry.kind === "generated")
      await attempt(entry, (path) => writeFileSync(path, entry.bytes, NEW));
    else if (users.has(entry.content.hash)) users.get(entry.content.hash)?.push(entry);
    else {
      users.set(entry.content.hash, [entry]);
      contents.push(entry.content);
    }
  }

  await inLanes(downloads(remote, contents, reporter), async (download) => {
    for (const [{ hash }, bytes] of await download()) {
      let original: string | undefined;
      for (const entry of users.get(hash) ?? []) {
        if (!bytes) reporter.leaveOut(entry.path, NOT_ARRIVED);
        else if (bytes instanceof Uint8Array)
          await attempt(entry, (path) => writeFileSync(path, bytes, NEW));
        else {
          await attempt(entry, async (path) => {
            if (original) await copyFile(original, path, constants.COPYFILE_EXCL);
            else await writeWhole(path, (file) => writeFile(file, bytes));
            original = path;
          });
        }
      }
    }
  });
  return written;
}

/** Makes a new file, and takes it away again unless `fill` finishes it. */
export async function writeWhole(
  path: string,
  fill: (file: FileHandle) => Promise<void>,
): Promise<void> {
  const file = await open(path, NEW.flag);
  try {
    await fill(file).finally(() => file.close());
  } catch (error) {
    await rm(path, { force: true });
    throw error;
  }
}

function checkIsFree(root: string, entries: readonly ExportEntry[]): void {
  const taken = entries.find(
    ({ path }) => !path.includes("/") && lstatSync(join(root, path), { throwIfNoEntry: false }),
  );
  if (taken) throw isThereAlready(join(root, taken.path));
}

export function isThereAlready(path: string): OperatorError {
  return new OperatorError(
    `${JSON.stringify(path)} is there already, so nothing was written. Export to a new place.`,
  );
}
