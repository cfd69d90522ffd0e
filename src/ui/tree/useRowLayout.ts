import {
  type EffectCallback,
  type RefObject,
  useLayoutEffect,
  useMemo,
  useRef,
  useState,
} from "react";
import type { Outline } from "../../store/tree/outline.js";
import { RowLayout } from "../../store/tree/row-layout.js";
import type { Id } from "../../workspace/item.js";
import { useDocumentVersion } from "../common/context.js";
import { layouts } from "./geometry.js";

type Heights = ReadonlyMap<Id, number>;

/**
 * The layout of a tree's rows. If their text `wraps`, each is measured while it is drawn, and counts
 * as of the usual height until then. Heights go by ID, so they stay true as rows shift.
 * `measureRows` is to run after each drawing, once the scroll position has settled.
 */
export function useRowLayout(
  scroller: RefObject<HTMLElement | null>,
  outline: Outline,
  usualHeight: number,
  wraps: boolean,
): [layout: RowLayout, measureRows: EffectCallback] {
  const version = useDocumentVersion();
  const [tall, setTall] = useState<Heights>(new Map());
  const even = useMemo(() => new RowLayout(usualHeight), [usualHeight]);
  const layout = useMemo(
    () => (tall.size === 0 ? even : new RowLayout(usualHeight, byIndex(tall, outline))),
    // eslint-disable-next-line react-hooks/exhaustive-deps -- an outline reads the live document
    [even, usualHeight, tall, outline, version],
  );

  /** How far to scroll once the new heights are drawn, so that what is being read stays in place. */
  const pendingScroll = useRef(0);
  useLayoutEffect(() => {
    if (pendingScroll.current !== 0) scroller.current?.scrollBy(0, pendingScroll.current);
    pendingScroll.current = 0;
  }, [scroller, tall]);

  const measureRows: EffectCallback = () => {
    const tree = scroller.current;
    if (tree) layouts.set(tree, layout);
    if (!tree || !wraps) return undefined;
    const rows = [...tree.querySelectorAll<HTMLElement>("[data-id]")];
    const measure = (): void => {
      const heightOf = (row: HTMLElement): number => tall.get(idOf(row)) ?? usualHeight;
      // Rows that are not on screen, as on a phone's other side, have no height at all.
      const changed = rows.filter((row) => ![0, heightOf(row)].includes(row.offsetHeight));
      if (changed.length === 0) return;
      const anchor = anchorTop(tree, rows);
      const heights = new Map(tall);
      pendingScroll.current = 0;
      for (const row of changed) {
        if (row.offsetTop < anchor) pendingScroll.current += row.offsetHeight - heightOf(row);
        if (row.offsetHeight === usualHeight) heights.delete(idOf(row));
        else heights.set(idOf(row), row.offsetHeight);
      }
      setTall(heights);
    };
    measure();
    const observer = new ResizeObserver(measure);
    for (const row of rows) observer.observe(row);
    return () => observer.disconnect();
  };
  return [layout, measureRows];
}

function byIndex(heights: Heights, outline: Outline): [index: number, height: number][] {
  return [...heights].flatMap(([id, height]): [number, number][] => {
    const index = outline.indexOf(id);
    return index === undefined ? [] : [[index, height]];
  });
}

/** The top of the row to hold still: the selected one if it is in view, or else the first that is. */
function anchorTop({ scrollTop, clientHeight }: HTMLElement, rows: HTMLElement[]): number {
  const inView = rows.filter(
    ({ offsetTop, offsetHeight }) =>
      offsetTop + offsetHeight > scrollTop && offsetTop < scrollTop + clientHeight,
  );
  const anchor = inView.find(({ ariaSelected }) => ariaSelected === "true") ?? inView.at(0);
  return anchor?.offsetTop ?? scrollTop;
}

function idOf(row: HTMLElement): Id {
  // `TreeRow` has put it there.
  return row.dataset.id as Id;
}
