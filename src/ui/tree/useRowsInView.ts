import { type RefObject, useLayoutEffect, useState } from "react";
import { flushSync } from "react-dom";
import type { RowLayout } from "../../store/tree/row-layout.js";

/** Rows drawn beyond each edge, so that a quick scroll shows no gap. */
const OVERSCAN = 8;

/**
 * The indexes of the rows to draw, in order: those in view, and `always`. None while the tree is
 * hidden. They are worked out from the layout, so no change costs more in a longer tree.
 */
export function useRowsInView(
  scroller: RefObject<HTMLElement | null>,
  layout: RowLayout,
  always: readonly number[],
): { indexes: number[]; scrollTop: number } {
  const [{ scrollTop, height }, setView] = useState({ scrollTop: 0, height: 0 });
  useLayoutEffect(() => {
    const element = scroller.current;
    if (!element) return undefined;
    const look = (): void =>
      setView({ scrollTop: element.scrollTop, height: element.offsetHeight });
    const onScroll = (): void => flushSync(look);
    const observer = new ResizeObserver(look);
    look();
    observer.observe(element);
    element.addEventListener("scroll", onScroll, { passive: true });
    return () => {
      observer.disconnect();
      element.removeEventListener("scroll", onScroll);
    };
  }, [scroller]);

  if (height === 0) return { indexes: [], scrollTop };
  const first = Math.max(0, Math.floor(layout.rowAt(scrollTop)) - OVERSCAN);
  const end = Math.ceil(layout.rowAt(scrollTop + height)) + OVERSCAN;
  const inView = Array.from({ length: end - first }, (_, at) => first + at);
  return { indexes: [...new Set([...inView, ...always])].sort((a, b) => a - b), scrollTop };
}
