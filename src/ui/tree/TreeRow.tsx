import { ChevronRight, Ellipsis } from "lucide-react";
import { memo, type MouseEvent, type ReactNode, useLayoutEffect, useMemo, useRef } from "react";
import type { App, AppState } from "../../store/app.js";
import { DRAFT, type Row } from "../../store/tree/outline.js";
import type { RowRef, Side } from "../../store/tree/side.js";
import { useApp, useAppState } from "../common/context.js";
import { TaskLine } from "../editor/TaskLine.js";
import { RowPresence } from "../people/RowPresence.js";
import { INDENT, type Point } from "./geometry.js";
import { click, doubleClick } from "./gestures.js";
import { FoundTaskCells, ItemCells } from "./ItemCells.js";
import { ValueCells } from "./ValueCells.js";

/** Made once, so that a row which only shifts does not draw its icons again. */
const [CHEVRON, ELLIPSIS] = [<ChevronRight aria-hidden />, <Ellipsis />];

interface TreeRowProps extends Row {
  readonly side: Side;
  readonly top: number;
  readonly role: "treeitem" | "option";
  /** Tab reaches one row of a tree, and the arrows reach the rest. */
  readonly isTabStop: boolean;
  readonly onMenu: (row: RowRef, at: Point) => void;
}

/** It redraws only when its own item or state changes, so a drag redraws two rows at most. */
export const TreeRow = memo(function TreeRow(props: TreeRowProps): ReactNode {
  const { id, side, top, depth, role, onMenu } = props;
  const row = useMemo(() => ({ side, id }), [side, id]);
  const app = useApp();
  const kind = useAppState(({ outlines }) => outlines[side].kindOf(id));
  const isLine = kind === "task" && side === "pane";
  const item = useAppState(({ caret }) => (id === DRAFT ? caret?.item : id));
  const hasCaret = useAppState(({ caret }) => isLine && caret?.row === id);
  const name = useAppState(({ outlines }) =>
    item ? outlines[side].hierarchy.nameOf(item) : "New task",
  );
  const isDone = useAppState((_, { workspace }) =>
    kind === "task" ? item !== undefined && workspace.item(item).done : undefined,
  );
  const isSelected = useAppState(({ selections }) => selections[side].ids.has(id));
  const isUnfolded = useAppState(({ outlines: { [side]: outline } }) => {
    const unfolds = outline.canUnfold(id) && (kind === "folder" || outline.childCount(id) > 0);
    return unfolds ? outline.isUnfolded(id) : undefined;
  });
  const moveRole = useAppState((state) => roleInMove(state, row));
  const typed = useAppState(({ entry }) =>
    entry?.side === side && entry.field.row() === id ? entry.field.label : undefined,
  );

  const element = useRef<HTMLDivElement>(null);
  const reveal = useAppState(({ rowsToReveal }) =>
    rowsToReveal.find((each) => each.side === side && each.id === id),
  );
  useLayoutEffect(() => {
    if (!reveal) return;
    if (reveal.takesFocus) element.current?.focus({ preventScroll: true });
    element.current?.scrollIntoView({ block: "nearest" });
    app.selecting.clearReveal(reveal.side);
  }, [reveal, app]);

  /** Ignores clicks in the row's field and on its controls. */
  const onRow = (act: (event: MouseEvent, target: Element) => void) => (event: MouseEvent) => {
    const { target } = event;
    if (id !== DRAFT && target instanceof Element && !target.closest("input, textarea, .control"))
      act(event, target);
  };

  return (
    <div
      ref={element}
      role={role}
      className="row"
      tabIndex={props.isTabStop ? 0 : -1}
      aria-label={name}
      aria-level={role === "treeitem" ? depth + 1 : undefined}
      aria-posinset={props.position + 1}
      aria-setsize={props.siblings}
      aria-expanded={isUnfolded}
      aria-selected={isSelected}
      aria-checked={isDone}
      data-id={id}
      data-move={moveRole}
      data-caret={hasCaret}
      style={{ top }}
      onFocus={() => app.selecting.moveCursor(row)}
      onClick={onRow((event) => click(app, row, event))}
      onDoubleClick={onRow(({ shiftKey, ctrlKey, metaKey }, target) => {
        if (!shiftKey && !ctrlKey && !metaKey)
          doubleClick(app, row, target.closest(".key") !== null);
      })}
      onContextMenu={onRow((event) => openMenu(app, row, event, onMenu))}
    >
      <span className="indent" style={{ width: depth * INDENT }} />
      {isUnfolded === undefined ? (
        <span className="twisty" />
      ) : (
        <span
          className="twisty control"
          // Unfolding a row does not select it.
          onMouseDown={(event) => event.preventDefault()}
          onClick={() => app.navigation.setUnfolded(row, !isUnfolded)}
        >
          {CHEVRON}
        </span>
      )}
      {isLine && <TaskLine row={id} />}
      {kind === "value" && <ValueCells id={id} typed={typed} />}
      {kind === "task" && !isLine && <FoundTaskCells row={row} typed={typed} />}
      {kind !== "value" && kind !== "task" && (
        <ItemCells row={row} typed={typed} isOpen={isUnfolded} />
      )}
      <RowPresence id={id} showsCarets={isLine} />
      <span
        className="more control"
        title="More actions"
        aria-hidden
        onClick={(event) => id !== DRAFT && openMenu(app, row, event, onMenu)}
      >
        {ELLIPSIS}
      </span>
    </div>
  );
});

function openMenu(app: App, row: RowRef, event: MouseEvent, onMenu: TreeRowProps["onMenu"]): void {
  event.preventDefault();
  const { selections, drag } = app.store.getState();
  // A long press is a drag, though Android also sends it as a contextmenu event.
  if (drag) return;
  if (!selections[row.side].ids.has(row.id)) app.selecting.select(row.side, [row.id]);
  onMenu(row, { x: event.clientX, y: event.clientY });
}

function roleInMove(
  { drag, clipboard }: AppState,
  { side, id }: RowRef,
): "source" | "target" | undefined {
  const target = drag?.over?.zone === side ? drag.over.target : undefined;
  if (target?.type === "into" && target.place.parent === id) return "target";
  if (target?.type === "over" && target.replaced === id) return "target";
  return [drag, clipboard].some((held) => held?.effect === "move" && held.payload.ids.has(id))
    ? "source"
    : undefined;
}
