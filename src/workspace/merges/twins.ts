/** Two people who each make `Photos` in one place, neither knowing of the other's, meant one folder. */
import type { ChangeLog, Id } from "../../crdt/index.js";
import { currentVersions } from "../files/versions.js";
import { compareIds } from "../id-order.js";
import type { Workspace } from "../workspace.js";

/** A deleted twin has this key, with the ID of the one that was kept. */
const MERGED_INTO = "mergedInto";

/** Where the things that are put in a deleted twin belong. Undefined for any other item. */
export function keptTwinOf({ doc }: Workspace, id: Id): Id | undefined {
  const twin = doc.typeOf(id) === "map" && !doc.parent(id) && doc.value(id, MERGED_INTO);
  return typeof twin === "string" && doc.has(twin) ? twin : undefined;
}

/**
 * Makes one of each set of twins in these folders: of folders, and of files with the same bytes. The
 * one with the lower ID is kept, so replicas that do this at once agree. `arrivals` were brought here
 * by a merge, and not by someone who saw what was here. Returns the kept ones.
 */
export function mergeTwins(
  workspace: Workspace,
  log: ChangeLog,
  folders: Iterable<Id>,
  arrivals: Iterable<Id>,
): Id[] {
  const { doc } = workspace;
  const unknowing = new Set(arrivals);

  /** Whether whoever put `id` here or named it had seen `other` here, under this name. */
  const knewOf = (id: Id, other: Id): boolean => {
    const opsOf = (item: Id): Id[] => [doc.placementOf(item) ?? item, ...namingOf(item)];
    return (
      !unknowing.has(id) && opsOf(id).some((own) => opsOf(other).every((op) => log.saw(own, op)))
    );
  };
  const namingOf = (item: Id): Id[] => {
    const name = doc.get(item, "name");
    return name ? [doc.placementOf(name) ?? name, ...log.splicesOf(name)] : [];
  };
  const areTwins = (a: Id, b: Id): boolean =>
    log.areConcurrent(a, b) && !knewOf(a, b) && !knewOf(b, a);

  const kept: Id[] = [];
  const unread = [...folders];
  for (const folder of unread) {
    if (doc.isInTrash(folder)) continue;
    for (const alike of groupsOfAlike(workspace, folder)) {
      const survivors: Id[] = [];
      for (const id of alike.sort(compareIds)) {
        const twin = survivors.find((other) => areTwins(other, id));
        if (!twin) survivors.push(id);
        else {
          for (const child of workspace.childrenOf(id)) unknowing.add(child);
          mergeInto(workspace, id, twin);
          kept.push(twin);
          unread.push(twin);
        }
      }
    }
  }
  return kept;
}

function groupsOfAlike(workspace: Workspace, folder: Id): Id[][] {
  const groupBy = (ids: readonly Id[], keyOf: (id: Id) => string | undefined): Id[][] => {
    const groups = new Map<string, Id[]>();
    for (const id of ids) {
      const key = keyOf(id);
      if (key !== undefined && !groups.get(key)?.push(id)) groups.set(key, [id]);
    }
    return [...groups.values()].filter((group) => group.length > 1);
  };
  const contentsOf = (id: Id): string | undefined => {
    const { kind, childList } = workspace.item(id);
    if (kind === "folder") return childList && kind;
    const hashes = new Set(currentVersions(workspace.doc, id).map(({ content }) => content.hash));
    return kind === "file" && hashes.size === 1 ? [...hashes][0] : undefined;
  };
  const namesakes = groupBy(workspace.childrenOf(folder), (id) => workspace.nameOf(id));
  return namesakes.flatMap((group) => groupBy(group, contentsOf));
}

function mergeInto(workspace: Workspace, id: Id, kept: Id): void {
  const { doc } = workspace;
  const [children, list] = [workspace.childrenOf(id), workspace.item(kept).childList];
  doc.change((tx) => {
    if (list) for (const child of children) tx.move(child, list, doc.length(list));
    tx.put(id, MERGED_INTO, kept);
    tx.remove(id);
  });
}
