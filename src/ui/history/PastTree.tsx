import { defaultRangeExtractor, useVirtualizer } from "@tanstack/react-virtual";
import { ChevronDown, ChevronRight, Square, SquareCheck } from "lucide-react";
import { type KeyboardEvent, type ReactNode, useCallback, useEffect, useId, useRef } from "react";
import type { History, Past } from "../../store/history/history.js";
import { ItemIcon } from "../common/ItemIcon.js";
import { Name } from "../common/Name.js";

const ROW_HEIGHT = 32;
const INDENT = 18;

/** A read-only tree of a past version. `Tree` will not do, since it is tied to the live workspace. */
export function PastTree({ history, past }: { history: History; past: Past }): ReactNode {
  const { workspace, outline, selected } = past;
  const cursor = selected && outline.indexOf(selected);
  const cursorId = useId();
  const scroller = useRef<HTMLDivElement>(null);
  // eslint-disable-next-line react-hooks/incompatible-library -- nothing here is memoised
  const virtualizer = useVirtualizer({
    count: outline.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 8,
    // The tree names the selected row as its active one, so that stays drawn.
    rangeExtractor: useCallback(
      (range: Parameters<typeof defaultRangeExtractor>[0]) =>
        [...new Set([...defaultRangeExtractor(range), cursor ?? 0])].sort((a, b) => a - b),
      [cursor],
    ),
  });
  // The details of the selected item take room from the tree.
  const height = virtualizer.scrollRect?.height;
  useEffect(() => {
    if (cursor !== undefined) virtualizer.scrollToIndex(cursor);
  }, [virtualizer, cursor, height]);

  const onKeyDown = (event: KeyboardEvent): void => {
    const row = outline.rowAt(cursor ?? -1);
    const isUnfolded = row && outline.isUnfolded(row.id);
    const go = (index: number | undefined): void => {
      const target = outline.rowAt(index ?? -1);
      if (target) history.select(target.id);
    };
    const commands: Partial<Record<string, () => void>> = {
      ArrowDown: () => go((cursor ?? -1) + 1),
      ArrowUp: () => go((cursor ?? 1) - 1),
      Home: () => go(0),
      End: () => go(outline.length - 1),
      ArrowRight: () => row && (isUnfolded ? go((cursor ?? 0) + 1) : history.select(row.id, true)),
      ArrowLeft: () =>
        row && (isUnfolded ? history.select(row.id, false) : go(outline.indexOf(row.parent))),
    };
    if (commands[event.key]) event.preventDefault();
    commands[event.key]?.();
  };

  return (
    <div
      ref={scroller}
      className="past-tree"
      role="tree"
      aria-label="Past items"
      aria-activedescendant={cursor === undefined ? undefined : cursorId}
      tabIndex={0}
      onKeyDown={onKeyDown}
    >
      <div style={{ height: virtualizer.getTotalSize() }}>
        {virtualizer.getVirtualItems().map(({ index, start }) => {
          const row = outline.rowAt(index);
          if (!row) return null;
          const item = workspace.item(row.id);
          const isUnfolded = outline.canUnfold(row.id) ? outline.isUnfolded(row.id) : undefined;
          const Twisty = isUnfolded ? ChevronDown : ChevronRight;
          const Tick = item.done ? SquareCheck : Square;
          return (
            <div
              key={row.id}
              id={index === cursor ? cursorId : undefined}
              role="treeitem"
              aria-label={item.name}
              aria-level={row.depth + 1}
              aria-posinset={row.position + 1}
              aria-setsize={row.siblings}
              aria-expanded={isUnfolded}
              aria-selected={index === cursor}
              aria-description={item.done ? "Done" : undefined}
              style={{ top: start, height: ROW_HEIGHT, paddingLeft: 6 + row.depth * INDENT }}
              onClick={() => history.select(row.id, index === cursor ? !isUnfolded : true)}
            >
              <Twisty aria-hidden className="past-twisty" />
              {item.kind === "task" ? (
                <Tick className="item-icon" aria-hidden />
              ) : (
                <ItemIcon item={item} />
              )}
              <Name name={item.name} />
            </div>
          );
        })}
      </div>
    </div>
  );
}
