import type { KeyboardEvent } from "react";
import type { App } from "../../store/app.js";
import type { Step } from "../../store/drop-target.js";
import { canEdit, type RowRef } from "../../store/state.js";

const STEPS: Partial<Record<string, Step>> = {
  ArrowUp: "up",
  ArrowDown: "down",
  ArrowRight: "in",
  ArrowLeft: "out",
};

/** What a click on a row does, and Enter. */
export function activate({ store, workspace, navigation }: App, row: RowRef): void {
  if (workspace.item(row.id).kind === "task") return navigation.select(row);
  const { outlines, showsTrash } = store.getState();
  // A folder that is unfolded folds only once it is the open one, so that looking at it hides nothing.
  const folds =
    outlines.explorer.isUnfolded(row.id) && outlines.pane.root === row.id && !showsTrash;
  navigation.open(row.id);
  navigation.setUnfolded({ side: "explorer", id: row.id }, !folds);
}

/** What a key does on a row, or undefined if the key is not ours. */
export function commandFor(app: App, row: RowRef, event: KeyboardEvent): (() => void) | undefined {
  const { navigation, editing, dragging } = app;
  const state = app.store.getState();
  const outline = state.outlines[row.side];
  const index = outline.indexOf(row.id) ?? 0;
  const isTask = app.workspace.item(row.id).kind === "task";
  const edit = (command: () => void): (() => void) | undefined =>
    canEdit(state) ? command : undefined;
  const goTo = (target: number | undefined) => (): void => {
    const id = outline.rowAt(target ?? -1)?.id;
    if (id) navigation.summon({ side: row.side, id });
  };

  const step = STEPS[event.key];
  if (event.altKey) return step && edit(() => dragging.step(row, step));
  const hasChildren = outline.canUnfold(row.id) && app.workspace.childCount(row.id) > 0;
  switch (event.key) {
    case "ArrowUp":
      return goTo(index - 1);
    case "ArrowDown":
      return goTo(index + 1);
    case "Home":
      return goTo(0);
    case "End":
      return goTo(outline.length - 1);
    case "ArrowRight":
      if (!outline.isUnfolded(row.id)) return () => navigation.setUnfolded(row, true);
      return hasChildren ? goTo(index + 1) : undefined;
    case "ArrowLeft":
      if (outline.isUnfolded(row.id) && (hasChildren || !isTask)) {
        return () => navigation.setUnfolded(row, false);
      }
      return goTo(outline.indexOf(app.workspace.parentOf(row.id) ?? outline.root));
    case "Enter":
      if (isTask) return edit(() => editing.startRename(row));
      return () => {
        activate(app, row);
        navigation.summon({ side: "explorer", id: row.id });
      };
    case " ":
      return isTask ? edit(() => editing.toggleDone(row.id)) : () => activate(app, row);
    case "F2":
      return edit(() => editing.startRename(row));
    case "Backspace":
      return event.metaKey ? edit(() => editing.remove(row)) : undefined;
    case "Delete":
      return edit(() => editing.remove(row));
    default:
      return undefined;
  }
}
