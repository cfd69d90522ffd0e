import { useDraggable } from "@dnd-kit/core";
import {
  type ComponentProps,
  type CSSProperties,
  type ReactNode,
  type RefObject,
  useCallback,
  useLayoutEffect,
  useRef,
  useState,
} from "react";
import { useShallow } from "zustand/react/shallow";
import type { AppState } from "../../store/app.js";
import type { RowLayout } from "../../store/tree/row-layout.js";
import type { RowRef, Side } from "../../store/tree/side.js";
import { useApp, useAppState, useCanEdit, useDocumentVersion } from "../common/context.js";
import type { MenuGroups } from "../common/menu-entries.js";
import { Menu } from "../common/Menu.js";
import { GUTTER, INDENT, type Point, ROW_HEIGHT } from "./geometry.js";
import { blankActions, rowActions } from "./row-actions.js";
import { RowKeys } from "./RowKeys.js";
import { TreeKeys } from "./TreeKeys.js";
import { TreeRow } from "./TreeRow.js";
import { useRowLayout } from "./useRowLayout.js";
import { useRowsInView } from "./useRowsInView.js";
import { useSteadyRows } from "./useSteadyRows.js";

interface TreeProps {
  readonly side: Side;
  readonly label: string;
  /** A folder's contents in the pane have no levels, so they are a list and not a tree. */
  readonly role: "tree" | "listbox";
  /** Whether long names take more lines, and are not cut short. */
  readonly wraps?: boolean;
  readonly whenEmpty: ReactNode;
  readonly onBlankClick?: () => void;
}

/** One side's rows. Only those in view are drawn, and the whole tree is a single draggable. */
export function Tree(props: TreeProps): ReactNode {
  const { side, label, role, wraps = false, whenEmpty, onBlankClick } = props;
  useDocumentVersion();
  const app = useApp();
  const outline = useAppState(({ outlines }) => outlines[side]);
  const cursor = useAppState(({ selections }) => selections[side].cursor);
  const pinned = useAppState(
    useShallow(({ caret }: AppState) =>
      caret && side === "pane" ? { row: caret.row, visit: caret.visit } : undefined,
    ),
  );
  const [rowKeys] = useState(() => new RowKeys());
  const [keys] = useState(() => new TreeKeys(app, side));
  const [menu, setMenu] = useState<{ at: Point; groups: MenuGroups }>();
  const onMenu = useCallback(
    (row: RowRef, at: Point) => setMenu({ at, groups: rowActions(app, row) }),
    [app],
  );

  const scroller = useRef<HTMLDivElement>(null);
  const tabStop = (cursor && outline.indexOf(cursor)) ?? 0;
  const caretIndex = (pinned && outline.indexOf(pinned.row)) ?? tabStop;
  const count = outline.length;
  const [layout, measureRows] = useRowLayout(scroller, outline, ROW_HEIGHT[side], wraps);
  // The cursor's row stays drawn when it is out of view, since it may hold the focus or a field.
  const { indexes, scrollTop } = useRowsInView(scroller, layout, [tabStop, caretIndex]);
  const rows = indexes.flatMap((index) => {
    const row = outline.rowAt(index);
    return row ? { ...row, index, top: layout.topOf(index) } : [];
  });
  const reactKeys = rowKeys.assign(
    rows.map(({ id }) => id),
    pinned,
  );
  useLayoutEffect(() => rowKeys.commit(reactKeys, pinned));
  useSteadyRows(
    scroller,
    outline,
    layout,
    new Map(rows.map(({ id, top }) => [id, top])),
    scrollTop,
  );
  useLayoutEffect(measureRows);

  // When the row that had the focus has gone, the one that took its place gets it.
  const hadFocus = useRef(false);
  const regainFocus = (): void => {
    if (document.activeElement !== document.body) return;
    const fallback =
      scroller.current?.querySelector<HTMLElement>('[data-id][tabindex="0"]') ?? scroller.current;
    fallback?.focus({ preventScroll: true });
  };
  useLayoutEffect(() => {
    if (hadFocus.current) regainFocus();
  });

  return (
    <>
      <Scroller
        side={side}
        scroller={scroller}
        onClick={({ target, currentTarget }) => {
          if (target !== currentTarget) return;
          app.selecting.select(side, []);
          onBlankClick?.();
        }}
        onContextMenu={(event) => {
          const groups = event.target === event.currentTarget ? blankActions(app, side) : [];
          if (groups.flat().length === 0) return;
          event.preventDefault();
          setMenu({ at: { x: event.clientX, y: event.clientY }, groups });
        }}
        onKeyDownCapture={(event) => keys.noteKey(event)}
        onKeyDown={(event) => event.target !== event.currentTarget && keys.press(event)}
        onPointerDown={() => keys.engage(true)}
        onFocus={() => (hadFocus.current = true)}
        onBlur={({ currentTarget, relatedTarget }) => {
          hadFocus.current = false;
          if (!currentTarget.contains(relatedTarget)) keys.engage(false);
        }}
      >
        <div
          role={role}
          aria-label={label}
          aria-multiselectable
          data-wraps={wraps}
          style={
            {
              height: layout.topOf(count),
              "--row-height": `${layout.usualHeight}px`,
            } as CSSProperties
          }
        >
          {rows.map(({ index, ...row }) => (
            <TreeRow
              key={reactKeys.get(row.id)}
              {...row}
              {...{ side, onMenu }}
              role={role === "tree" ? "treeitem" : "option"}
              isTabStop={index === tabStop}
            />
          ))}
        </div>
        {count === 0 && whenEmpty}
        <DropLine side={side} layout={layout} />
      </Scroller>
      {menu && (
        <Menu
          key={`${menu.at.x} ${menu.at.y}`}
          {...menu}
          onClosed={() => {
            setMenu((current) => (current === menu ? undefined : current));
            regainFocus();
          }}
        />
      )}
    </>
  );
}

interface ScrollerProps extends ComponentProps<"div"> {
  readonly side: Side;
  readonly scroller: RefObject<HTMLDivElement | null>;
}

/** A component of its own, because dnd-kit redraws a draggable at every move of the pointer. */
function Scroller({ side, scroller, ...rest }: ScrollerProps): ReactNode {
  const { listeners } = useDraggable({ id: side, disabled: !useCanEdit() });
  const isTarget = useAppState(({ drag, outlines }) => {
    const target = drag?.over?.zone === side ? drag.over.target : undefined;
    return target?.type === "into" && target.place.parent === outlines[side].root;
  });
  return (
    <div
      ref={scroller}
      className="tree"
      tabIndex={-1}
      data-side={side}
      data-target={isTarget}
      {...listeners}
      {...rest}
    />
  );
}

/** Shows the gap that a drop would go in, and by its indentation the depth. */
function DropLine({ side, layout }: { side: Side; layout: RowLayout }): ReactNode {
  const target = useAppState(({ drag }) =>
    drag?.over?.zone === side ? drag.over.target : undefined,
  );
  if (target?.type !== "between") return null;
  const top = Math.max(3, layout.topOf(target.gap));
  const left = GUTTER + target.depth * INDENT;
  return <div className="drop-line" data-level={target.depth + 1} style={{ top, left }} />;
}
