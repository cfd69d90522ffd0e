/**
 * A file's versions. Each is a value that was put at its `content` key, and stays in the trash when
 * overwritten.
 */
import type { Doc, Id } from "../../crdt/index.js";
import { add } from "../commands.js";
import { type FileContent, formatContent, type Item, type NewItem, parseContent } from "../item.js";
import { fitName } from "../names.js";
import { placeAfter } from "../places.js";
import type { Workspace } from "../workspace.js";
import { attributesOf, type FileAttributes, putAttributes } from "./attributes.js";

export const CONTENT_KEY = "content";

/** Versions that are larger than this are not merged by lines. */
export const MAX_MERGED_BYTES = 2 << 20;

export interface FileVersion {
  readonly id: Id;
  readonly content: FileContent;
}

/** The winning version, and then any that were saved concurrently. Empty unless `file` is a file. */
export function currentVersions(doc: Doc, file: Id): FileVersion[] {
  const winner = doc.has(file) && doc.typeOf(file) === "map" && doc.get(file, CONTENT_KEY);
  return winner
    ? [winner, ...doc.conflicts(file, CONTENT_KEY)].flatMap((id) => versionAt(doc, id))
    : [];
}

/** Whether versions with different bytes were saved at the same time, and are all still current. */
export function hasConcurrentVersions(doc: Doc, file: Id): boolean {
  return distinctVersions(currentVersions(doc, file)).length > 1;
}

/** It changes whenever a file's current versions do. */
export function versionsKey(doc: Doc, file: Id): string {
  return currentVersions(doc, file)
    .map(({ id }) => doc.placementOf(id))
    .join();
}

/** By file, the versions that it no longer has, oldest first. Scans the whole history. */
export function overwrittenVersions(doc: Doc, trash = doc.trash()): Map<Id, FileVersion[]> {
  const byFile = new Map<Id, FileVersion[]>();
  for (const version of trash.flatMap((id) => versionAt(doc, id))) {
    const location = doc.location(version.id);
    if (location?.key !== CONTENT_KEY) continue;
    const versions = byFile.get(location.object) ?? [];
    byFile.set(location.object, versions);
    versions.push(version);
  }
  return byFile;
}

/** Of versions with the same bytes, the first. */
export function distinctVersions(versions: readonly FileVersion[]): FileVersion[] {
  const seen = new Set<string>();
  return versions.filter(({ content }) => !seen.has(content.hash) && seen.add(content.hash));
}

/** The caller says when it was modified, since there is no clock here. */
export function saveVersion(
  workspace: Workspace,
  file: Id,
  content: FileContent,
  attributes: FileAttributes = {},
): void {
  workspace.change(`the new version of ${workspace.describe([file])}`, (tx) => {
    tx.put(file, CONTENT_KEY, formatContent(content));
    putAttributes(workspace.doc, tx, file, attributes);
  });
}

/** Replaces concurrent versions by their merge. Nobody asked for it, so it is no step to undo. */
export function saveMerge(doc: Doc, file: Id, content: FileContent, now: number): void {
  doc.change((tx) => {
    tx.put(file, CONTENT_KEY, formatContent(content));
    putAttributes(doc, tx, file, { modified: now });
  });
}

/**
 * Makes one of its versions, concurrent or earlier, the only one that shows. The file counts as modified
 * `now`, or a build tool would miss that its bytes have changed.
 */
export function chooseVersion(workspace: Workspace, file: Id, version: Id, now?: number): void {
  workspace.change(`choosing a version of ${workspace.describe([file])}`, (tx) => {
    tx.move(version, file, CONTENT_KEY);
    putAttributes(workspace.doc, tx, file, { modified: now });
  });
}

/** Keeps the winning version in the file, and makes each concurrent one a new file below it. */
export function splitVersions(workspace: Workspace, file: Id): void {
  const { doc } = workspace;
  const [shown, ...others] = distinctVersions(currentVersions(doc, file));
  const location = doc.location(file);
  if (others.length === 0 || location?.state !== "shown") return;
  workspace.change(`keeping every version of ${workspace.describe([file])}`, (tx) => {
    for (const [at, { content }] of others.entries()) {
      const item = namedLike(workspace.item(file), `version ${at + 2}`, content);
      tx.insert(location.object, Number(location.key) + 1 + at, item);
    }
    tx.move(shown.id, file, CONTENT_KEY);
  });
}

/** Saves a version as a new file below the one that it came from, which stays as it is. */
export function saveBeside(workspace: Workspace, file: Id, content: FileContent, now?: number): Id {
  const item = namedLike({ ...workspace.item(file), modified: now }, "my version", content);
  return add(workspace, [item], placeAfter(workspace, file))[0];
}

function namedLike(original: Item, tag: string, content: FileContent): NewItem {
  const name = fitName(original.name, "file", ` (${tag})`);
  return { kind: "file", name, content: formatContent(content), ...attributesOf(original) };
}

/** None unless the element is a version. */
export function versionAt(doc: Doc, id: Id): FileVersion[] {
  const content = doc.typeOf(id) === "scalar" && parseContent(doc.toJSON(id));
  return content ? [{ id, content }] : [];
}
