import { createReadStream, lstatSync, mkdirSync, writeFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { codeOf } from "../../server/operator-error.js";
import type { WorkspaceClient } from "../../src/client/workspace-client.js";
import { FileUnavailable } from "../../src/sync/files/file-unavailable.js";
import type { ExportEntry } from "../../src/workspace/formats/export-plan.js";
import type { FileContent } from "../../src/workspace/item.js";
import { plural, type Reporter } from "./reporter.js";
import { isThereAlready, modeOf, NEW_FILE, setModified, writeWhole } from "./write-file.js";

type FileEntry = ExportEntry & { kind: "file" };

/**
 * Writes the entries under `root`, and returns those that it wrote. Every folder below `root` is one
 * that it made itself, so no link can lead a file outside.
 */
export async function writeFolder(
  { session }: WorkspaceClient,
  entries: readonly ExportEntry[],
  root: string,
  reporter: Reporter,
): Promise<ExportEntry[]> {
  mkdirSync(root, { recursive: true });
  const taken = entries.find(
    ({ path }) => !path.includes("/") && lstatSync(join(root, path), { throwIfNoEntry: false }),
  );
  if (taken) throw isThereAlready(join(root, taken.path));

  const written: ExportEntry[] = [];
  const attempt = async (entry: ExportEntry, write: (path: string) => unknown): Promise<void> => {
    try {
      await write(join(root, entry.path));
      written.push(entry);
    } catch (error) {
      // A merge can nest folders deeper than a disk can.
      if (!(error instanceof FileUnavailable) && codeOf(error) !== "ENAMETOOLONG") throw error;
      reporter.leaveOut(entry.path, error);
    }
  };

  const byHash = new Map<string, FileContent & { users: FileEntry[] }>();
  for (const entry of entries) {
    if (entry.kind === "folder") await attempt(entry, (path) => mkdirSync(path));
    else if (entry.kind === "generated") {
      await attempt(entry, (path) => writeFileSync(path, entry.bytes, NEW_FILE));
    } else {
      const file = byHash.get(entry.content.hash) ?? { ...entry.content, users: [] };
      byHash.set(file.hash, file);
      file.users.push(entry);
    }
  }

  let undated = 0;
  reporter.begin("Fetching", [...byHash.values()]);
  for await (const [{ users }, bytes] of session.files.readMany([...byHash.values()])) {
    /** A stream can be read only once. Further files with its bytes are copies of the first. */
    let first: Promise<string> | undefined;
    const write = async (path: string, mode: number): Promise<void> => {
      if (bytes instanceof FileUnavailable) throw bytes;
      if (bytes instanceof Uint8Array) return writeFileSync(path, bytes, { ...NEW_FILE, mode });
      const original = await first;
      if (original)
        return writeWhole(path, (file) => writeFile(file, createReadStream(original)), mode);
      return writeWhole(
        path,
        async (file) => {
          await (first = writeFile(file, reporter.counting(bytes)).then(() => path));
        },
        mode,
      );
    };
    for (const entry of users) {
      await attempt(entry, async (path) => {
        await write(path, modeOf(entry));
        if (!setModified(path, entry)) undated++;
      });
    }
    reporter.advance(1, bytes instanceof Uint8Array ? bytes.length : 0);
  }
  if (undated > 0)
    reporter.note(`This disk did not take the modification times of ${plural(undated, "file")}.`);
  return written;
}
