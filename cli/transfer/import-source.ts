/** The kinds of thing that can be imported. Each is read and checked whole before a relay hears of it. */
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { Refusal } from "../../src/protocol/refusal.js";
import { add, newFolder, seed } from "../../src/workspace/commands.js";
import { Erasures } from "../../src/workspace/files/erasures.js";
import { stemLength } from "../../src/workspace/files/file-types.js";
import { describeShortened } from "../../src/workspace/formats/outline.js";
import {
  checkSourceSize,
  FormatError,
  isEncodingAssumed,
} from "../../src/workspace/formats/source.js";
import type { Id, NewItem } from "../../src/workspace/item.js";
import { ROOT, type Workspace } from "../../src/workspace/workspace.js";
import { OperatorError } from "../../server/operator-error.js";
import { inspect, scan } from "./disk.js";
import type { Remote } from "./remote.js";
import { describeFiles, plural, type Reporter } from "./reporter.js";
import { upload } from "./upload.js";

export interface ImportSource {
  /** The items that it would add, as JSON. */
  preview(): unknown;
  /** Sends its bytes and then makes its changes. Returns what it has added, in words. */
  deliver(remote: Remote): Promise<string>;
}

type Loader = (path: string, reporter: Reporter) => ImportSource | Promise<ImportSource>;

/** The parsers and the zip code are loaded only for those who need them. */
export const LOADERS = {
  list: async (path, reporter) =>
    parsed(path, reporter, (await import("../../src/workspace/formats/lists.js")).readList),
  json: async (path, reporter) =>
    parsed(path, reporter, (await import("../../src/workspace/formats/json.js")).readJsonItem),
  archive: loadArchive,
  files: loadFiles,
} satisfies Record<string, Loader>;

function loadFiles(path: string, reporter: Reporter): ImportSource {
  const found = scan(path, reporter);
  return {
    preview: () => found.itemsWith(found.files),
    async deliver(remote) {
      const workspace = prepare(remote, path);
      const files = await upload(remote, found.files, reporter);
      const items = found.itemsWith(files);
      addInParts(workspace, items, ROOT);
      return `${describeFiles(files)} and ${plural(count(items, "folder"), "folder")}`;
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
    deliver(remote) {
      add(prepare(remote, path), [item], { parent: ROOT });
      const tasks = plural(count([item], "task"), "task");
      return Promise.resolve(item.kind === "list" ? `a list of ${tasks}` : "a JSON item");
    },
  };
}

async function loadArchive(path: string, reporter: Reporter): Promise<ImportSource> {
  sizeOfFile(path);
  const scratch = mkdtempSync(join(tmpdir(), "regraft-"));
  process.once("exit", () => rmSync(scratch, { recursive: true, force: true }));
  process.once("SIGINT", () => process.exit(130));
  const { unpackArchive } = await import("./archive-file.js");
  const { workspace: archived, files } = await unpackArchive(path, scratch, reporter);
  return {
    preview: () => archived.doc.value(ROOT, "children") ?? [],
    async deliver(remote) {
      const { doc, terms } = remote.session;
      // Two documents that did not grow from the same first content would hide each other.
      if (
        remote.workspace.isReady &&
        doc.get(ROOT, "children") !== archived.doc.get(ROOT, "children")
      ) {
        throw new OperatorError(
          "This archive is of another workspace. Give the relay's bare URL to open it as a new one.",
        );
      }
      terms.admitBatch(archived.doc.changesSince(doc.version()));
      const erased = erasedAfterMerging(doc.save(), archived);
      const sent = await upload(
        remote,
        files.filter(({ hash }) => !erased.has(hash)),
        reporter,
      );
      doc.apply(archived.doc.save());
      return `the archive's history and ${describeFiles(sent)}`;
    },
  };
}

/** An old archive must not bring back bytes that have since been deleted for good. */
function erasedAfterMerging(history: Uint8Array, archived: Workspace): ReadonlySet<string> {
  archived.doc.apply(history);
  return new Erasures(archived.doc).unwanted();
}

function sizeOfFile(path: string): number {
  const stats = inspect(path);
  if (stats.isFile()) return stats.size;
  throw new OperatorError(`${path} is a folder. A list, a JSON item or an archive is one file.`);
}

/** Writes the first content of a workspace that is the caller's own and has never been written to. */
function prepare({ session, workspace }: Remote, path: string): Workspace {
  if (workspace.isReady) return workspace;
  if (session.terms.right !== "owner" || session.doc.keys(ROOT).length > 0) {
    throw new OperatorError(
      "This workspace has no file tree yet. Whoever made it must open it first.",
    );
  }
  const name = basename(resolve(path));
  seed(
    session.doc,
    (inspect(path).isFile() ? name.slice(0, stemLength(name)) : name) || "Imported",
  );
  return workspace;
}

/** One change, unless that is more than the relay takes at once. */
function addInParts(workspace: Workspace, items: readonly NewItem[], parent: Id): void {
  try {
    add(workspace, items, { parent });
  } catch (error) {
    if (!(error instanceof Refusal && error.code === "too-large")) throw error;
    const [first] = items;
    if (items.length > 1) {
      addInParts(workspace, items.slice(0, items.length >> 1), parent);
      addInParts(workspace, items.slice(items.length >> 1), parent);
    } else if (first.kind === "folder") {
      const [folder] = add(workspace, [newFolder(first.name)], { parent });
      addInParts(workspace, first.children, folder);
    } else throw error;
  }
}

function count(items: readonly NewItem[], kind: NewItem["kind"]): number {
  const inside = (item: NewItem): number => ("children" in item ? count(item.children, kind) : 0);
  return items.reduce((sum, item) => sum + Number(item.kind === kind) + inside(item), 0);
}
