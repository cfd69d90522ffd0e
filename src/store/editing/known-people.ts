import { localDay } from "../../workspace/tasks/days.js";
import { distinctNames, gatherNames } from "../../workspace/tasks/known-people.js";
import type { App } from "../app.js";
import { inSlices } from "../run-in-chunks.js";

export { findTypedDetails } from "../../workspace/tasks/typed-details.js";

/** A key press waits for this many steps of the search, which is all of it in most workspaces. */
const QUICK_STEPS = 10;

type Source = Pick<App, "store" | "workspace">;

/** The user, those who are here, and those who are quickly found in the history or on tasks. */
export function peopleAtHand(app: Source): string[] {
  const { names, search } = startSearch(app);
  for (let step = 0; step < QUICK_STEPS; step++) search.next();
  return distinctNames(names);
}

/** Like `peopleAtHand`, but it looks everywhere. */
export async function allPeople(app: Source, signal: AbortSignal): Promise<string[]> {
  const { names, search } = startSearch(app);
  await inSlices(search, signal);
  return distinctNames(names);
}

/** What `findTypedDetails` needs to know. */
export function typingContext(app: Source): { today: string; people: () => string[] } {
  return { today: localDay(new Date()), people: () => peopleAtHand(app) };
}

function startSearch({ store, workspace }: Source): {
  names: Set<string>;
  search: Generator<undefined, void>;
} {
  const { people, outlines } = store.getState();
  const names = new Set(people.map(({ name }) => name));
  return { names, search: gatherNames(workspace, outlines.pane.root, names) };
}
