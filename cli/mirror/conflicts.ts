import { ChangeLog } from "../../src/crdt/index.js";
import { currentVersions } from "../../src/workspace/files/versions.js";
import { quote } from "../../src/workspace/quoting.js";
import type { Workspace } from "../../src/workspace/workspace.js";
import { type Baseline, pathOf, type Tracked } from "./baseline.js";

/** A line for each of these extra versions, which says whose bytes are in which file. */
export function describeConflicts(
  { doc }: Workspace,
  baseline: Baseline,
  extras: readonly Tracked[],
): string[] {
  if (extras.length === 0) return [];
  const log = new ChangeLog(doc);
  const whose = (file: Tracked): string => {
    const version = currentVersions(doc, file.id).find(({ content }) => content.hash === file.hash);
    const author = version && log.at(log.changeOf(version.id)).metadata.author;
    return `${quote(pathOf(file), Infinity)}${author ? `, saved by ${author},` : ""}`;
  };
  return extras.map(
    (extra) =>
      `Conflict: ${whose(baseline.get(extra.id) ?? extra)} and ${whose(extra)} are versions of one file that ` +
      "do not merge. Delete the one that you do not want, or choose in the page.",
  );
}
