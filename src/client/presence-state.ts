/** What the page and a mirror say about themselves through a session's presence, as JSON. */
import * as v from "valibot";
import type { Id } from "../workspace/item.js";

const Ids = v.array(v.custom<Id>((id) => typeof id === "string"));

const PresenceState = v.object({
  version: v.literal(1),
  id: v.string(),
  name: v.string(),
  selected: Ids,
  dragging: Ids,
  /** A text position. Clients from before live text neither send nor read it. */
  caret: v.optional(v.string()),
  /** True for a mirror. Clients from before mirrors show it as a person. */
  device: v.optional(v.boolean()),
});
export type PresenceState = v.InferOutput<typeof PresenceState>;

/** Undefined for any other text, which another program may have set. */
export function parsePresence(text: string): PresenceState | undefined {
  const result = v.safeParse(v.pipe(v.string(), v.parseJson(), PresenceState), text);
  return result.success ? result.output : undefined;
}
