/** The names of a workspace's people: the authors of its changes, and the assignees of its tasks. */
import { ChangeLog } from "../../crdt/index.js";
import { personKey } from "./details.js";
import type { Id } from "../item.js";
import { ROOT, type Workspace } from "../workspace.js";

/** How many changes or items are looked at between two chances to pause. */
const STRIDE = 200;

/** Adds the names to `names`, nearest first: those in `list`, recent authors, and then all others. */
export function* gatherNames(
  workspace: Workspace,
  list: Id,
  names: Set<string>,
): Generator<undefined, void> {
  const searches = new Set([
    gatherAssignees(workspace, list, names),
    gatherAuthors(workspace, names),
  ]);
  // They take turns, so that a caller who stops early has some of each.
  while (searches.size > 0) {
    for (const search of searches) if (search.next().done) searches.delete(search);
    yield;
  }
}

/** One spelling of each name: the first. */
export function distinctNames(names: Iterable<string>): string[] {
  const byKey = new Map([["", ""]]);
  for (const name of names) if (!byKey.has(personKey(name))) byKey.set(personKey(name), name);
  return [...byKey.values()].slice(1);
}

function* gatherAuthors({ doc }: Workspace, names: Set<string>): Generator<undefined, void> {
  const log = new ChangeLog(doc);
  for (let change = log.length - 1; change >= 0; change--) {
    const { author } = log.at(change).metadata;
    if (author) names.add(author);
    if (change % STRIDE === 0) yield;
  }
}

function* gatherAssignees(
  workspace: Workspace,
  list: Id,
  names: Set<string>,
): Generator<undefined, void> {
  let looked = 0;
  for (const top of new Set([list, ROOT])) {
    const ids = [top];
    for (const id of ids) {
      const { assignee } = workspace.item(id);
      if (assignee) names.add(assignee);
      for (const child of workspace.childrenOf(id)) ids.push(child);
      if (++looked % STRIDE === 0) yield;
    }
  }
}
