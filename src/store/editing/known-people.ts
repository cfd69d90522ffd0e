import { localDay } from "../../workspace/tasks/days.js";
import { distinctNames, gatherNames } from "../../workspace/tasks/known-people.js";
import type { Workspace } from "../../workspace/workspace.js";
import { runInChunks } from "../run-in-chunks.js";
import type { PeopleState } from "../shell/people.js";
import type { ReadStore } from "../slice.js";
import type { RowsState } from "../tree/rows.js";

export { findTypedDetails } from "../../workspace/tasks/typed-details.js";

/** A key press waits for this many steps of the search, which is all of it in most workspaces. */
const QUICK_STEPS = 10;

interface Source {
  readonly store: ReadStore<PeopleState & RowsState>;
  readonly workspace: Workspace;
}

/** The user, those who are here, and those who are quickly found in the history or on tasks. */
export function likelyPeople(source: Source): string[] {
  const { names, search } = startSearch(source);
  for (let step = 0; step < QUICK_STEPS; step++) search.next();
  return distinctNames(names);
}

/** Like `likelyPeople`, but it looks everywhere. */
export async function allPeople(source: Source, signal: AbortSignal): Promise<string[]> {
  const { names, search } = startSearch(source);
  await runInChunks(search, signal);
  return distinctNames(names);
}

/** What `findTypedDetails` needs to know. */
export function typingContext(source: Source): { today: string; people: () => string[] } {
  return { today: localDay(new Date()), people: () => likelyPeople(source) };
}

function startSearch({ store, workspace }: Source): {
  names: Set<string>;
  search: Generator<undefined, void>;
} {
  const { people, outlines } = store.getState();
  const names = new Set(people.map(({ name }) => name));
  return { names, search: gatherNames(workspace, outlines.pane.root, names) };
}
