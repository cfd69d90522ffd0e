import { FolderPlus, ListPlus, Pencil, Shredder, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import type { RowRef } from "../../store/state.js";
import { useApp, useCanEdit, useItem } from "../common/context.js";
import { Menu, type MenuEntry } from "../common/Menu.js";
import { transferActions } from "../file/actions.js";
import type { Point } from "./geometry.js";

interface RowMenuProps {
  readonly row: RowRef;
  readonly at: Point;
  readonly onClosed: () => void;
}

export function RowMenu({ row, at, onClosed }: RowMenuProps): ReactNode {
  const app = useApp();
  const { editing } = app;
  const { id, kind } = useItem(row.id);
  const canEdit = useCanEdit();
  const when = (condition: unknown, ...entries: MenuEntry[]): MenuEntry[] =>
    condition ? entries : [];

  const groups = [
    transferActions(app, [id]),
    when(
      canEdit && kind === "folder",
      { label: "New folder", icon: FolderPlus, run: () => editing.create("folder", id) },
      { label: "New list", icon: ListPlus, run: () => editing.create("list", id) },
    ),
    when(canEdit && kind === "task", {
      label: "Add a subtask",
      icon: ListPlus,
      run: () => editing.addSubtask(id),
    }),
    [
      ...when(canEdit && kind !== "unknown", {
        label: "Rename",
        icon: Pencil,
        shortcut: "F2",
        run: () => editing.startRename(row),
      }),
      ...when(canEdit, {
        label: "Delete",
        icon: Trash2,
        shortcut: "Del",
        run: () => editing.remove(row),
      }),
    ],
    when(canEdit && (kind === "file" || kind === "folder"), {
      label: "Delete for good…",
      icon: Shredder,
      isDangerous: true,
      run: () => editing.askToErase([id]),
    }),
  ];
  if (groups.every((group) => group.length === 0)) return null;

  return (
    <Menu groups={groups} onClosed={onClosed}>
      <button
        className="menu-anchor"
        aria-label="Actions"
        tabIndex={-1}
        style={{ left: at.x, top: at.y }}
      />
    </Menu>
  );
}
