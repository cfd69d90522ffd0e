import type { Zone } from "../../store/dragging.js";
import type { Side } from "../../store/state.js";
import type { Id } from "../../workspace/item.js";

const IS_FOR_FINGERS = matchMedia("(pointer: coarse)").matches;

/** In pixels. Rows have one height, so that a pointer's row is a division. */
export const ROW_HEIGHT: Record<Side, number> = IS_FOR_FINGERS
  ? { explorer: 44, pane: 44 }
  : { explorer: 30, pane: 36 };
export const INDENT = 18;
/** From a tree's edge to where a top-level row's icon starts. */
export const GUTTER = 26;

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** The part of `scope` under a point of the viewport that takes drops, and the place in it. */
export function zoneAt(
  scope: Element,
  { x, y }: Point,
): { zone: Zone; element: Element } | undefined {
  for (const element of scope.querySelectorAll<HTMLElement>("[data-side], [data-drop]")) {
    const { left, right, top, bottom } = element.getBoundingClientRect();
    if (x < left || x >= right || y < top || y >= bottom) continue;
    const { side, drop } = element.dataset;
    if (drop === "trash") return { zone: { type: "trash" }, element };
    // A breadcrumb has its item's ID there.
    if (drop) return { zone: { type: "crumb", id: drop as Id }, element };
    const type = side === "pane" ? "pane" : "explorer";
    const row = (y - top + element.scrollTop) / ROW_HEIGHT[type];
    return {
      zone: { type, spot: { row, level: Math.floor((x - left - GUTTER) / INDENT) } },
      element,
    };
  }
  return undefined;
}
