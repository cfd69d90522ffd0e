import { useDraggable } from "@dnd-kit/core";
import { defaultRangeExtractor, useVirtualizer } from "@tanstack/react-virtual";
import { type ReactNode, useCallback, useRef, useState } from "react";
import type { RowRef, Side } from "../../store/state.js";
import { useApp, useAppState, useCanEdit, useRevision } from "../common/context.js";
import { GUTTER, INDENT, type Point, ROW_HEIGHT } from "./geometry.js";
import { RowMenu } from "./RowMenu.js";
import { TreeRow } from "./TreeRow.js";

interface TreeProps {
  readonly side: Side;
  readonly label: string;
  /** A folder's contents in the pane have no levels, so they are a list and not a tree. */
  readonly role: "tree" | "listbox";
  readonly whenEmpty: ReactNode;
  readonly onBlankClick?: () => void;
}

/** One side's rows. Only those in view are drawn, and the whole tree is a single draggable. */
export function Tree({ side, label, role, whenEmpty, onBlankClick }: TreeProps): ReactNode {
  useRevision();
  const { navigation } = useApp();
  const outline = useAppState(({ outlines }) => outlines[side]);
  const selected = useAppState(({ selected, outlines }) => {
    const id = selected[side];
    return id && outlines[side].indexOf(id);
  });
  const [menu, setMenu] = useState<{ row: RowRef; at: Point }>();
  const onMenu = useCallback((row: RowRef, at: Point) => setMenu({ row, at }), []);

  const scroller = useRef<HTMLDivElement>(null);
  const { listeners, setNodeRef } = useDraggable({ id: side, disabled: !useCanEdit() });
  const tabStop = selected ?? 0;
  const count = outline.length;
  // eslint-disable-next-line react-hooks/incompatible-library -- nothing here is memoised
  const virtualizer = useVirtualizer({
    count,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT[side],
    overscan: 12,
    // The selected row stays drawn when it is out of view, since it may hold the focus or a rename.
    rangeExtractor: useCallback(
      (range: Parameters<typeof defaultRangeExtractor>[0]) =>
        [...new Set([...defaultRangeExtractor(range), tabStop])].sort((a, b) => a - b),
      [tabStop],
    ),
  });

  return (
    <>
      <div
        ref={(element) => setNodeRef((scroller.current = element))}
        className="tree"
        data-side={side}
        onClick={({ target, currentTarget }) => target === currentTarget && onBlankClick?.()}
        {...listeners}
      >
        <div role={role} aria-label={label} style={{ height: count * ROW_HEIGHT[side] }}>
          {virtualizer.getVirtualItems().map(({ index }) => {
            const row = outline.rowAt(index);
            return (
              row && (
                <TreeRow
                  key={row.id}
                  {...row}
                  {...{ side, index, onMenu }}
                  role={role === "tree" ? "treeitem" : "option"}
                  isTabStop={index === tabStop}
                />
              )
            );
          })}
        </div>
        {count === 0 && whenEmpty}
        <DropLine side={side} />
      </div>
      {menu && (
        <RowMenu
          key={`${menu.at.x} ${menu.at.y}`}
          {...menu}
          onClosed={() => {
            setMenu((current) => (current === menu ? undefined : current));
            if (document.activeElement === document.body) navigation.summon(menu.row);
          }}
        />
      )}
    </>
  );
}

/** Shows the gap that a drop would go in, and by its indentation the depth. */
function DropLine({ side }: { side: Side }): ReactNode {
  const target = useAppState(({ drag }) =>
    drag?.over?.side === side ? drag.over.target : undefined,
  );
  if (target?.type !== "between") return null;
  const top = Math.max(3, target.gap * ROW_HEIGHT[side]);
  const left = GUTTER + target.depth * INDENT;
  return <div className="drop-line" data-level={target.depth + 1} style={{ top, left }} />;
}
