import { ChangeLog } from "../../crdt/index.js";
import { earlierVersions } from "../../workspace/files/erasures.js";
import {
  currentVersions,
  distinctVersions,
  type FileVersion,
} from "../../workspace/files/versions.js";
import type { Id } from "../../workspace/item.js";
import type { Workspace } from "../../workspace/workspace.js";

export interface ListedVersion extends FileVersion {
  readonly isCurrent: boolean;
  readonly author: string | undefined;
  readonly time: number | undefined;
}

/** More than one means that they were saved at the same time, and nobody has chosen yet. */
export function listCurrent(workspace: Workspace, file: Id): ListedVersion[] {
  return describe(workspace, file, []);
}

/** The current ones, and then the earlier ones from the newest. Scans the whole history. */
export function listAll(workspace: Workspace, file: Id): ListedVersion[] {
  return describe(workspace, file, earlierVersions(workspace.doc, file));
}

function describe({ doc }: Workspace, file: Id, earlier: FileVersion[]): ListedVersion[] {
  const log = new ChangeLog(doc);
  return distinctVersions([...currentVersions(doc, file), ...earlier]).map((version) => {
    const { author, time } = log.at(log.changeOf(version.id)).metadata;
    return { ...version, isCurrent: !earlier.includes(version), author, time };
  });
}
