import type { Id } from "../../workspace/item.js";

/** The two places that show rows. */
export const SIDES = ["explorer", "pane"] as const;
export type Side = (typeof SIDES)[number];

export interface RowRef {
  readonly side: Side;
  readonly id: Id;
}
