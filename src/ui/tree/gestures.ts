/** What clicks and keys mean on a row. */
import type { MouseEvent } from "react";
import type { App } from "../../store/app.js";
import { canEdit } from "../../store/session.js";
import type { DropEffect } from "../../store/tree/drop-target.js";
import type { RowRef } from "../../store/tree/side.js";
import { linesFromTasks } from "../../workspace/tasks/copied-lines.js";
import { offerText } from "../common/clipboard.js";
import { pageFrom } from "./geometry.js";

type Commands = Partial<Record<string, () => void>>;

export function click(app: App, row: RowRef, event: MouseEvent): void {
  const { store, selecting } = app;
  if (event.shiftKey) return selecting.extendTo(row);
  if (event.ctrlKey || event.metaKey) return selecting.toggle(row);
  const { selections, outlines } = store.getState();
  const kind = outlines[row.side].kindOf(row.id);
  const isTap = "pointerType" in event.nativeEvent && event.nativeEvent.pointerType === "touch";
  const isAgain = selections[row.side].ids.size === 1 && selections[row.side].ids.has(row.id);
  // A finger has no double click: it opens with one tap, and edits with a second.
  const acts = kind !== "task" && (kind !== "value" || isAgain);
  if (isTap && row.side === "pane" && acts) return doubleClick(app, row);
  if (row.side === "pane") selecting.select(row.side, [row.id]);
  else if (event.detail <= 1 || isTap) open(app, row);
}

export function doubleClick(app: App, row: RowRef, isOnKey = false): void {
  const kind = app.store.getState().outlines[row.side].kindOf(row.id);
  if (kind === "value" && !isOnKey && !app.values.tree.canHold(row.id))
    app.values.editValue(row.id);
  else if (row.side === "explorer" || kind === "value") app.items.rename(row);
  else if (kind !== "task") open(app, row);
}

/** What a chord does on a row, or undefined if it is not ours. */
export function commandFor(
  app: App,
  row: RowRef,
  chord: string,
  tree: Element,
): (() => void) | undefined {
  const edits = canEdit(app.store.getState()) ? editingKeys(app, row) : {};
  return edits[chord] ?? navigationKeys(app, row, tree)[chord];
}

/** Cuts or copies. Tasks also go to the system's clipboard, as lines, where the browser allows that. */
export function cutOrCopy({ workspace, moving }: App, row: RowRef, effect: DropEffect): void {
  const { ids, kinds } = moving.payloadAt(row);
  const text = kinds.join() === "task" ? linesFromTasks(workspace, [...ids]) : undefined;
  moving.cutOrCopy(row, effect, text && offerText(text) ? text : undefined);
}

function open({ store, workspace, selecting, navigation }: App, { id }: RowRef): void {
  if (workspace.kindOf(id) === "task") {
    navigation.show(id);
    return selecting.revealRow({ side: "explorer", id }, false);
  }
  const { outlines, screen, search } = store.getState();
  // A folder that is unfolded folds only once it is the open one, so that looking at it hides nothing.
  const folds = outlines.explorer.isUnfolded(id) && outlines.pane.root === id && screen === "item";
  navigation.open(id);
  if (!search) navigation.setUnfolded({ side: "explorer", id }, !folds);
}

function navigationKeys(app: App, row: RowRef, tree: Element): Commands {
  const { navigation, selecting, moving } = app;
  const { side, id } = row;
  const { outlines, clipboard } = app.store.getState();
  const outline = outlines[side];
  const index = outline.indexOf(id) ?? 0;
  const isItem = side === "explorer" || !["task", "value"].includes(outline.kindOf(id));
  const hasRows = outline.canUnfold(id) && outline.childCount(id) > 0;

  const targets = {
    ArrowUp: () => index - 1,
    ArrowDown: () => index + 1,
    PageUp: () => pageFrom(tree, index, -1),
    PageDown: () => pageFrom(tree, index, 1),
    Home: () => 0,
    End: () => Infinity,
  };
  const commands: Commands = {};
  for (const [key, target] of Object.entries(targets)) {
    const there = (): RowRef => ({
      side,
      id: outline.rowAt(Math.max(0, Math.min(target(), outline.length - 1)))?.id ?? id,
    });
    commands[key] = () => selecting.revealRow(there());
    commands[`Mod+${key}`] = () => selecting.scrollTo(there());
    commands[`Shift+${key}`] = () => {
      if (app.store.getState().selections[side].ids.size === 0) selecting.select(side, [id]);
      const end = there();
      selecting.extendTo(end);
      selecting.scrollTo(end);
    };
  }
  const openHere = (): void => {
    open(app, row);
    if (side === "pane") navigation.enterPane();
  };
  return {
    ...commands,
    ArrowRight() {
      if (!outline.isUnfolded(id)) navigation.setUnfolded(row, true);
      else if (hasRows) commands.ArrowDown?.();
    },
    ArrowLeft() {
      const parent = outline.rowOf(id)?.parent;
      if (outline.isUnfolded(id) && (hasRows || isItem)) navigation.setUnfolded(row, false);
      else if (parent && parent !== outline.root) selecting.revealRow({ side, id: parent });
    },
    "*": () => navigation.unfoldSiblings(row),
    Enter: isItem ? openHere : undefined,
    Space: isItem ? openHere : undefined,
    "Mod+Space": () => selecting.toggle(row),
    "Mod+A": () => selecting.selectAll(side),
    "Mod+C": () => cutOrCopy(app, row, "copy"),
    Escape() {
      if (clipboard) moving.clearClipboard();
      else selecting.select(side, [id]);
    },
  };
}

function editingKeys(app: App, row: RowRef): Commands {
  const { items, trash, moving, outliner, selecting, values } = app;
  const { outlines, clipboard } = app.store.getState();
  const kind = outlines[row.side].kindOf(row.id);
  const remove = (): void => trash.remove(row.side, moving.payloadAt(row));
  const tick = (): void => outliner.toggleDone(selecting.targetsOf(row));
  return {
    F2: () => items.rename(row),
    Delete: remove,
    "Mod+Backspace": remove,
    "Alt+ArrowUp": () => moving.step(row, "up"),
    "Alt+ArrowDown": () => moving.step(row, "down"),
    "Alt+ArrowRight": () => moving.step(row, "in"),
    "Alt+ArrowLeft": () => moving.step(row, "out"),
    "Alt+M": () => moving.askWhere(row),
    "Mod+X": () => cutOrCopy(app, row, "move"),
    // What has text on the system's clipboard waits for the paste event, which says if it is still there.
    "Mod+V": clipboard && !clipboard.text ? () => moving.paste(row.side, row.id) : undefined,
    "Mod+D": () => moving.duplicate(row),
    ...(kind === "task" &&
      row.side === "pane" && {
        Enter: () => outliner.draftAfter(row.id),
        "Shift+Enter": () => outliner.typeIn(row.id, "note"),
        "Mod+Enter": tick,
        Space: tick,
        Backspace: remove,
      }),
    ...(kind === "value" && {
      Enter: () => doubleClick(app, row),
      "Shift+Enter": () => values.add("", row.id),
    }),
  };
}
