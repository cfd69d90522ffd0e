import { ChevronRight, Ellipsis } from "lucide-react";
import { memo, type MouseEvent, type ReactNode, useEffect, useRef } from "react";
import type { Row } from "../../store/outline.js";
import type { RowRef, Side } from "../../store/state.js";
import { useApp, useAppState, useCanEdit, useItem } from "../common/context.js";
import { ItemIcon } from "../common/ItemIcon.js";
import { INDENT, type Point, ROW_HEIGHT } from "./geometry.js";
import { activate, commandFor } from "./keyboard.js";
import { RenameField } from "./RenameField.js";
import { RowDetail } from "./RowDetail.js";

interface TreeRowProps extends Omit<Row, "parent"> {
  readonly side: Side;
  readonly index: number;
  readonly role: "treeitem" | "option";
  /** Tab reaches one row of a tree, and the arrows reach the rest. */
  readonly isTabStop: boolean;
  readonly onMenu: (row: RowRef, at: Point) => void;
}

/** It redraws only when its own item or state changes, so a drag redraws two rows at most. */
export const TreeRow = memo(function TreeRow(props: TreeRowProps): ReactNode {
  const { id, side, index, depth, role, onMenu } = props;
  const row = { side, id };
  const app = useApp();
  const item = useItem(id);
  const canEdit = useCanEdit();
  const isTask = item.kind === "task";
  const isSelected = useAppState(({ selected }) => selected[side] === id);
  const isRenaming = useAppState(({ renaming }) => renaming?.side === side && renaming.id === id);
  const isUnfolded = useAppState(({ outlines }, { workspace }) => {
    const unfolds = outlines[side].canUnfold(id) && (!isTask || workspace.childCount(id) > 0);
    return unfolds ? outlines[side].isUnfolded(id) : undefined;
  });
  const dragRole = useAppState(({ drag }) => {
    if (drag?.cargo.id === id) return "source";
    const target = drag?.over?.side === side ? drag.over.target : undefined;
    return target?.type === "into" && target.place.parent === id ? "into" : undefined;
  });

  const element = useRef<HTMLDivElement>(null);
  const summons = useAppState(({ summoned }) =>
    summoned?.side === side && summoned.id === id ? summoned : undefined,
  );
  useEffect(() => {
    if (!summons) return;
    if (summons.takesFocus) element.current?.focus({ preventScroll: true });
    element.current?.scrollIntoView({ block: "nearest" });
    app.navigation.clearSummons();
  }, [summons, app]);

  /** Clicks in the row's field and on its controls are theirs. */
  const onRow = (act: (event: MouseEvent) => void) => (event: MouseEvent) => {
    if (event.target instanceof Element && !event.target.closest("input, .control")) act(event);
  };
  const openMenu = (event: MouseEvent): void => {
    event.preventDefault();
    app.navigation.select(row);
    onMenu(row, { x: event.clientX, y: event.clientY });
  };

  return (
    <div
      ref={element}
      role={role}
      className="row"
      tabIndex={props.isTabStop ? 0 : -1}
      aria-label={item.name}
      aria-level={role === "treeitem" ? depth + 1 : undefined}
      aria-posinset={props.position + 1}
      aria-setsize={props.siblings}
      aria-expanded={isUnfolded}
      aria-selected={isTask ? undefined : isSelected}
      aria-checked={isTask ? item.done : undefined}
      data-id={id}
      data-selected={isSelected}
      data-drag={dragRole}
      style={{
        top: index * ROW_HEIGHT[side],
        height: ROW_HEIGHT[side],
        paddingLeft: depth * INDENT,
      }}
      onFocus={() => app.navigation.select(row)}
      onClick={onRow(({ detail }) => {
        if (detail <= 1 && side === "explorer") activate(app, row);
      })}
      onDoubleClick={onRow(() =>
        side === "pane" && !isTask ? activate(app, row) : app.editing.startRename(row),
      )}
      onContextMenu={onRow(openMenu)}
      onKeyDown={(event) => {
        const command = event.target === event.currentTarget && commandFor(app, row, event);
        if (!command) return;
        event.preventDefault();
        command();
      }}
    >
      {isUnfolded === undefined ? (
        <span className="twisty" />
      ) : (
        <span
          className="twisty control"
          // Unfolding a row does not select it.
          onMouseDown={(event) => event.preventDefault()}
          onClick={() => app.navigation.setUnfolded(row, !isUnfolded)}
        >
          <ChevronRight aria-hidden />
        </span>
      )}
      {isTask ? (
        <input
          type="checkbox"
          aria-label="Done"
          tabIndex={-1}
          checked={item.done}
          disabled={!canEdit}
          onChange={() => app.editing.toggleDone(id)}
        />
      ) : (
        <ItemIcon item={item} isOpen={isUnfolded} />
      )}
      {isRenaming ? (
        <RenameField row={row} isFile={item.kind === "file"} />
      ) : (
        <bdi className="name" title={item.name}>
          {item.name}
        </bdi>
      )}
      <RowDetail item={item} side={side} />
      {(canEdit || item.content) && (
        <span className="more control" title="More actions" aria-hidden onClick={openMenu}>
          <Ellipsis />
        </span>
      )}
    </div>
  );
});
