/** The kinds of thing that can be imported. Each is read and checked whole before a relay hears of it. */
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { OperatorError } from "../../server/operator-error.js";
import { checkHasRoot, makeRootIfEmpty } from "../../src/client/first-content.js";
import { hashTree, itemsOf } from "../../src/client/hash-files.js";
import { importFiles } from "../../src/client/import-files.js";
import type { WorkspaceClient } from "../../src/client/workspace-client.js";
import { Erasures } from "../../src/workspace/files/erasures.js";
import { filesIn } from "../../src/workspace/files/incoming.js";
import { describeShortened } from "../../src/workspace/formats/outline.js";
import {
  checkSourceSize,
  FormatError,
  isEncodingAssumed,
} from "../../src/workspace/formats/source.js";
import { type NewItem, parseContent } from "../../src/workspace/item.js";
import { nameFromFile } from "../../src/workspace/names.js";
import { ROOT } from "../../src/workspace/workspace.js";
import { inspect, scan } from "./disk.js";
import { whenInterrupted } from "./interrupts.js";
import { describeFiles, plural, type Reporter } from "./reporter.js";

export interface ImportSource {
  /** The items that it would add, as JSON. */
  preview(): unknown;
  /** Sends its bytes and then makes its changes. Returns what it has done, in words. */
  addTo(client: WorkspaceClient): Promise<string>;
}

type Loader = (path: string, reporter: Reporter) => Promise<ImportSource>;

/** The parsers and the zip code are loaded only for those who need them. */
export const LOADERS = {
  list: async (path, reporter) =>
    parsed(path, reporter, (await import("../../src/workspace/formats/lists.js")).readList),
  json: async (path, reporter) =>
    parsed(path, reporter, (await import("../../src/workspace/formats/json.js")).readJsonItem),
  archive: loadArchive,
  files: loadFiles,
} satisfies Record<string, Loader>;

async function loadFiles(path: string, reporter: Reporter): Promise<ImportSource> {
  const entries = scan(path, reporter);
  const sources = filesIn(entries).map(({ blob }) => blob);
  const hashed = await hashTree(entries, reporter.track("Reading", sources));
  const reportLeftOut = (): void => {
    for (const [{ blob }, cause] of hashed.leftOut) reporter.leaveOut(String(blob.path), cause);
    hashed.leftOut.clear();
  };
  reportLeftOut();
  return {
    preview: () => itemsOf(hashed),
    async addTo(client) {
      prepareRoot(client, path);
      reporter.followUploads(client.session);
      const { added, skipped } = await importFiles(client, hashed);
      reportLeftOut();
      const files = allOf(added).flatMap(
        (item) => (item.kind === "file" && parseContent(item.content)) || [],
      );
      const summary = `Imported ${describeFiles(files)} and ${count(added, "folder")}.`;
      if (skipped === 0) return summary;
      return `${summary} Skipped ${plural(skipped, "file")} already there with the same path and contents.`;
    },
  };
}

function parsed(
  path: string,
  reporter: Reporter,
  read: (name: string, bytes: Uint8Array) => NewItem,
): ImportSource {
  const size = sizeOfFile(path);
  let item: NewItem;
  try {
    checkSourceSize(size);
    const bytes = readFileSync(path);
    item = read(basename(path), bytes);
    if (isEncodingAssumed(bytes))
      reporter.note(`${path} is not Unicode, and was read as Windows-1252.`);
    const shortened = describeShortened([item]);
    if (shortened) reporter.note(`${path}: ${shortened}`);
  } catch (error) {
    throw error instanceof FormatError ? new FormatError(`${path}: ${error.message}`) : error;
  }
  return {
    preview: () => [item],
    addTo(client) {
      prepareRoot(client, path);
      client.addItems([item], { parent: ROOT });
      const what = item.kind === "list" ? `a list of ${count([item], "task")}` : "a JSON item";
      return Promise.resolve(`Imported ${what}.`);
    },
  };
}

async function loadArchive(path: string, reporter: Reporter): Promise<ImportSource> {
  sizeOfFile(path);
  const [{ readArchiveFile }, { isOfWorkspace }] = await Promise.all([
    import("./archive-file.js"),
    import("../../src/client/exports.js"),
  ]);
  const archive = await readArchiveFile(path, scratchFolder(), reporter);
  return {
    preview: () => archive.doc.value(ROOT, "children") ?? [],
    async addTo(client) {
      const { session, tree } = client;
      if (tree.isReady && !isOfWorkspace(archive, client)) {
        throw new OperatorError(
          "This archive is of another workspace. Give the relay's bare URL to open it as a new one.",
        );
      }
      session.checkMerge(archive.doc);
      reporter.followUploads(session);
      const refused = await session.files.sendThenAdd(archive.files, (refusals) => {
        session.merge(archive.doc);
        return refusals;
      });
      for (const [hash, cause] of refused) reporter.leaveOut(`files/${hash}`, cause);
      // An old archive does not bring back bytes that have since been deleted for good.
      const erased = new Erasures(tree.doc).unwanted();
      const sent = archive.files.filter(({ hash }) => !refused.has(hash) && !erased.has(hash));
      return `Imported the archive's history and ${describeFiles(sent.map(({ blob }) => blob))}.`;
    },
  };
}

/** A temporary folder that goes when the process ends, even by a signal. */
function scratchFolder(): string {
  const scratch = mkdtempSync(join(tmpdir(), "regraft-"));
  const remove = (): void => rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
  process.once("exit", remove);
  whenInterrupted(remove);
  return scratch;
}

function sizeOfFile(path: string): number {
  const stats = inspect(path);
  if (stats.isFile()) return stats.size;
  throw new OperatorError(`${path} is a folder. A list, a JSON item or an archive is one file.`);
}

/** An empty workspace of the caller's own is named after what is imported. */
function prepareRoot(client: WorkspaceClient, path: string): void {
  if (!makeRootIfEmpty(client)) return checkHasRoot(client);
  const own = basename(resolve(path));
  const name = inspect(path).isFile() ? nameFromFile(own) : own || "Imported";
  client.tree.doc.change((tx) => tx.put(ROOT, "name", name));
}

function allOf(items: readonly NewItem[]): NewItem[] {
  return items.flatMap((item) => ("children" in item ? [item, ...allOf(item.children)] : item));
}

function count(items: readonly NewItem[], kind: NewItem["kind"]): string {
  return plural(allOf(items).filter((item) => item.kind === kind).length, kind);
}
