import type { Zone } from "../../store/tree/dragging.js";
import type { RowLayout } from "../../store/tree/row-layout.js";
import type { Side } from "../../store/tree/side.js";
import type { Id } from "../../workspace/item.js";

const IS_FOR_FINGERS = matchMedia("(pointer: coarse)").matches;

/** In pixels. Only a task whose text wraps is taller. */
export const ROW_HEIGHT: Record<Side, number> = IS_FOR_FINGERS
  ? { explorer: 44, pane: 44 }
  : { explorer: 30, pane: 36 };
export const INDENT = 18;
/** From a tree's edge to where a top-level row's icon starts. */
export const GUTTER = 26;

/** By the element that scrolls a tree. */
export const layouts = new WeakMap<Element, RowLayout>();

/** The row that Page Down (1) or Page Up (-1) leads to. It may be past either end. */
export function pageFrom(tree: Element, index: number, direction: 1 | -1): number {
  const layout = layouts.get(tree);
  return (
    layout?.rowWithin(index, direction * Math.max(1, tree.clientHeight - layout.usualHeight)) ??
    index
  );
}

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
    const row = layouts.get(element)?.rowAt(y - top + element.scrollTop) ?? 0;
    return {
      zone: { type, spot: { row, level: Math.floor((x - left - GUTTER) / INDENT) } },
      element,
    };
  }
  return undefined;
}
