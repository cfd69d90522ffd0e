/** Reading and comparing the disks and the client's tree, with none of the mirror's code. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { codeOf } from "../../../server/operator-error.js";
import { sha256 } from "../../../server/sha256.js";
import type { Entry, WorkspaceHandle } from "../../../src/client/index.js";
import { contentsOf } from "../../../src/workspace/files/erasures.js";

/** What a mirror adds to the name of a namesake, or of a concurrent version. */
const SUFFIX = / \((version )?\d+\)/g;

export interface DiskEntry {
  readonly path: string;
  readonly isFolder: boolean;
}

/** Undefined if a mirror changed the disk under it. */
export function unlessRaced<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    const codes = ["ENOENT", "ENOTDIR", "EISDIR", "EEXIST", "ENOTEMPTY"];
    if (!codes.includes(String(codeOf(error)))) throw error;
    return undefined;
  }
}

/** All that is below `root`, but for the mirror's state. A folder comes before what it holds. */
export function listDisk(root: string, folder = ""): DiskEntry[] {
  return readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) => {
    const [path, isFolder] = [`${folder}/${entry.name}`, entry.isDirectory()];
    if (path === "/.regraft") return [];
    return [{ path, isFolder }, ...(isFolder ? listDisk(root, path) : [])];
  });
}

export function textsOnDisk(root: string): string[] {
  return listDisk(root).flatMap(({ path, isFolder }) =>
    isFolder ? [] : readFileSync(root + path, "utf8"),
  );
}

export function listTree(workspace: WorkspaceHandle, folder = "/"): Entry[] {
  return workspace
    .list(folder)
    .flatMap((entry) => [entry, ...(entry.kind === "folder" ? listTree(workspace, entry.id) : [])]);
}

/** A line for each folder, and for each file with its hash. */
export function describeDisk(root: string): string[] {
  return listDisk(root).map(({ path, isFolder }) =>
    isFolder ? `${path}/` : `${path} ${sha256(readFileSync(root + path))}`,
  );
}

/** The same, with a line for each of a file's concurrent versions. */
export function describeTree(workspace: WorkspaceHandle): string[] {
  return listTree(workspace).flatMap(({ id, kind, path }) => {
    const hashes = new Set(contentsOf(workspace.doc, id).map(({ hash }) => hash));
    return kind === "folder" ? `${path}/` : Array.from(hashes, (hash) => `${path} ${hash}`);
  });
}

/** The disks must be exactly alike, and like the tree but for the suffixes that keep names apart. */
export function differences(tree: readonly string[], disks: Record<string, string[]>): string[] {
  const [[firstName, first], ...others] = Object.entries(disks);
  const plain = (lines: readonly string[]): string[] => lines.map((it) => it.replace(SUFFIX, ""));
  return [
    ...compare(["The client", plain(tree)], [firstName, plain(first)]),
    ...others.flatMap((other) => compare([firstName, first], other)),
  ];
}

type Side = readonly [name: string, lines: readonly string[]];

function compare(one: Side, other: Side): string[] {
  const surplus = ([name, lines]: Side, [otherName, otherLines]: Side): string[] => {
    const unmatched = [...otherLines];
    return lines.flatMap((line) => {
      const at = unmatched.indexOf(line);
      if (at >= 0) unmatched.splice(at, 1);
      return at >= 0
        ? []
        : `${name} has "${line}", and ${otherName.replace("The", "the")} does not.`;
    });
  };
  return [...surplus(one, other), ...surplus(other, one)];
}
