import { type RefObject, useEffect, useLayoutEffect, useRef } from "react";
import type { Outline } from "../../store/tree/outline.js";
import type { RowLayout } from "../../store/tree/row-layout.js";
import type { Id } from "../../workspace/item.js";
import { useApp, useAppState } from "../common/context.js";

const SLIDE = { duration: 220, easing: "cubic-bezier(0.2, 0, 0, 1)" };

const MAX_ANIMATED = 3;

interface Drawn {
  readonly rules: Outline["rules"];
  readonly hidesDone: boolean;
  readonly tops: ReadonlyMap<Id, number>;
}

/**
 * When others' changes, or hiding and showing done tasks, shift a tree's rows, scrolls along with
 * those in view, so that they stay where they are on screen. The rows that others moved, slide.
 */
export function useSteadyRows(
  scroller: RefObject<HTMLElement | null>,
  outline: Outline,
  layout: RowLayout,
  tops: ReadonlyMap<Id, number>,
  lastScrollTop: number,
): void {
  const app = useApp();
  const hidesDone = useAppState((state) => state.hidesDone);
  // Read now, as rows clear `rowsToReveal` before the effect runs. It is no reason to draw again.
  const isRevealing = app.store.getState().rowsToReveal.length > 0;
  const drawn = useRef<Drawn>(undefined);
  /** How many changes have come from others since the rows were last drawn. */
  const undrawn = useRef(0);
  useEffect(
    () => app.workspace.subscribe((_, { local }) => void (undrawn.current += local ? 0 : 1)),
    [app],
  );

  useLayoutEffect(() => {
    const [element, before] = [scroller.current, drawn.current];
    if (!element) return;
    const arrivals = undrawn.current;
    undrawn.current = 0;
    const topOf = (id: Id): number | undefined => {
      const index = outline.indexOf(id);
      return index === undefined ? undefined : layout.topOf(index);
    };
    let now = tops;
    if (before?.rules === outline.rules && arrivals > 0) {
      // At the very top, do not scroll, so that new rows show. Browsers anchor the same way.
      const shift = element.scrollTop > 0 ? commonestShift(before.tops, topOf) : 0;
      // The browser may already have cut the scroll short, if rows have gone.
      const isAtEnd = element.scrollTop + element.clientHeight >= element.scrollHeight - 1;
      if (shift !== 0) element.scrollTo(0, (isAtEnd ? lastScrollTop : element.scrollTop) + shift);
      // Skip the animation in a burst of changes, which nobody could follow.
      const isCalm = !app.store.getState().drag && arrivals <= MAX_ANIMATED;
      if (isCalm && matchMedia("(prefers-reduced-motion: no-preference)").matches) {
        slide(element, before.tops, tops, shift);
      }
      // What is drawn is for the old scroll position, so the rows in view are still the earlier ones.
      if (shift !== 0) now = new Map([...before.tops.keys()].map((id) => [id, topOf(id) ?? 0]));
    } else if (before && before.hidesDone !== hidesDone && lastScrollTop > 0 && !isRevealing) {
      element.scrollTo(0, lastScrollTop + nearestShift(before.tops, topOf, lastScrollTop));
    }
    drawn.current = { rules: outline.rules, hidesDone, tops: now };
  });
}

/** Any one row may be the one that was moved, so the majority decides. */
function commonestShift(
  before: ReadonlyMap<Id, number>,
  topOf: (id: Id) => number | undefined,
): number {
  const votes = new Map([[0, 0]]);
  for (const [id, top] of before) {
    const now = topOf(id);
    if (now !== undefined) votes.set(now - top, (votes.get(now - top) ?? 0) + 1);
  }
  return [...votes].reduce((best, each) => (each[1] > best[1] ? each : best))[0];
}

/** The shift of the row that was nearest to `y`, among those that still show. */
function nearestShift(
  before: ReadonlyMap<Id, number>,
  topOf: (id: Id) => number | undefined,
  y: number,
): number {
  for (const [id, top] of [...before].sort(([, a], [, b]) => Math.abs(a - y) - Math.abs(b - y))) {
    const now = topOf(id);
    if (now !== undefined) return now - top;
  }
  return 0;
}

function slide(
  tree: Element,
  before: ReadonlyMap<string, number>,
  after: ReadonlyMap<string, number>,
  shift: number,
): void {
  for (const row of tree.querySelectorAll<HTMLElement>("[data-id]")) {
    const [from, to = 0] = [before, after].map((tops) => tops.get(row.dataset.id ?? ""));
    if (from === undefined) {
      if (shift === 0) row.animate({ opacity: [0, 1] }, SLIDE);
    } else if (from + shift !== to) {
      row.animate({ translate: [`0 ${from + shift - to}px`, "0 0"] }, SLIDE);
    }
  }
}
