import type { Doc } from "../../crdt/index.js";
import { hasConcurrentVersions, versionsKey } from "../../workspace/files/versions.js";
import type { Id } from "../../workspace/item.js";

export interface FileConflictsState {
  /** By file: the `versionsKey` of concurrent versions that the page has tried and failed to merge. */
  readonly fileConflicts?: ReadonlyMap<Id, string>;
}

/** Concurrent versions are "merging" until it is known that someone may have to choose among them. */
export type Contest = "merging" | "conflict";

/** Undefined for a file that has one version. */
export function contestOf(state: FileConflictsState, doc: Doc, file: Id): Contest | undefined {
  if (!hasConcurrentVersions(doc, file)) return undefined;
  return state.fileConflicts?.get(file) === versionsKey(doc, file) ? "conflict" : "merging";
}
