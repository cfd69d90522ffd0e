import type { Spot } from "../../store/drop-target.js";
import type { Side } from "../../store/state.js";

/** In pixels. Rows have one height, so that a pointer's row is a division. */
export const ROW_HEIGHT: Record<Side, number> = { explorer: 30, pane: 36 };
export const INDENT = 18;
/** From a tree's edge to where a top-level row's icon starts. */
export const GUTTER = 26;

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** The tree inside `scope` that is under a point of the viewport, and the place in it. */
export function treeAt(
  scope: Element,
  { x, y }: Point,
): { side: Side; spot: Spot; scroller: Element } | undefined {
  for (const scroller of scope.querySelectorAll<HTMLElement>("[data-side]")) {
    const { left, right, top, bottom } = scroller.getBoundingClientRect();
    if (x < left || x > right || y < top || y > bottom) continue;
    const side = scroller.dataset.side === "pane" ? "pane" : "explorer";
    const row = (y - top + scroller.scrollTop) / ROW_HEIGHT[side];
    return { side, spot: { row, level: Math.floor((x - left - GUTTER) / INDENT) }, scroller };
  }
  return undefined;
}
