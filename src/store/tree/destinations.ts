import type { Id } from "../../workspace/item.js";
import { fold, type Query } from "../../workspace/views/matching.js";
import { search } from "../../workspace/views/search.js";
import { ROOT, Workspace } from "../../workspace/workspace.js";
import { runInChunks } from "../run-in-chunks.js";
import { locateInside, type MovePayload } from "./drop-target.js";
import type { Outline } from "./outline.js";

const MAX_DESTINATIONS = 100;

/** The first places by that name that can take the payload. Undefined if the search was aborted. */
export async function findDestinations(
  { hierarchy, root }: Outline,
  payload: MovePayload,
  query: Query,
  signal: AbortSignal,
): Promise<Id[] | undefined> {
  // An item can go anywhere in the workspace, but a value stays in its JSON item.
  const top = hierarchy instanceof Workspace ? ROOT : root;
  const isMatch = (id: Id): boolean =>
    !hierarchy.whyNotHold(id, payload.kinds[0]) &&
    query.matches(hierarchy.nameOf(id)) &&
    locateInside(hierarchy, payload, id).type === "into";
  const found = await runInChunks(search(hierarchy, top, isMatch, MAX_DESTINATIONS), signal);
  const isExact = (id: Id): number =>
    Number(fold(hierarchy.nameOf(id)) === fold(query.text.trim()));
  return (
    found && [...[top].filter(isMatch), ...found.matches].sort((a, b) => isExact(b) - isExact(a))
  );
}
