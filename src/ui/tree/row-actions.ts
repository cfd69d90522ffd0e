/** The entries of the context menus. */
import {
  Braces,
  Brackets,
  ChevronsDownUp,
  ChevronsUpDown,
  ClipboardPaste,
  Copy,
  CopyPlus,
  FolderInput,
  FolderPlus,
  History,
  Link,
  ListPlus,
  Pencil,
  Plus,
  Scissors,
  Shredder,
  Split,
  StickyNote,
  TextCursorInput,
  Trash2,
  ZoomIn,
} from "lucide-react";
import type { App } from "../../store/app.js";
import { canEdit, hasRelay } from "../../store/session.js";
import { pathOf } from "../../store/shell/address.js";
import type { RowRef, Side } from "../../store/tree/side.js";
import type { Id } from "../../workspace/item.js";
import { copyText } from "../common/clipboard.js";
import { entry, type MenuEntry, type MenuGroups, when } from "../common/menu-entries.js";
import { transferActions } from "../file/actions.js";
import { detailActions } from "../task/detail-actions.js";
import { linkActions } from "../text/link-actions.js";
import { cutOrCopy } from "./gestures.js";

export function rowActions(app: App, row: RowRef): MenuGroups {
  const { feedback, items, trash, moving } = app;
  const state = app.store.getState();
  const payload = moving.payloadAt(row);
  const ids = [...payload.ids];
  const kind = state.outlines[row.side].kindOf(row.id);
  const [edits, isOne, isValue] = [canEdit(state), ids.length === 1, kind === "value"];
  const isFixed = isValue && app.values.tree.parentOf(row.id) === app.values.tree.item;
  const canRename = isValue ? app.values.tree.keyOf(row.id) !== undefined : kind !== "unknown";
  const hasBytes = payload.kinds.some((each) => each === "file" || each === "folder");

  return [
    isOne && isValue ? valueActions(app, row.id) : [],
    isOne && kind === "task" ? taskActions(app, row) : [],
    isValue ? [] : detailActions(app, ids),
    isOne && !isValue ? linkActions(app, row.id) : [],
    isOne && kind === "folder" ? newItemActions(app, row.id) : [],
    isValue ? [] : [...transferActions(app, ids), ...(isOne ? itemActions(app, row.id) : [])],
    when(
      edits && !isFixed,
      entry("Cut", Scissors, () => cutOrCopy(app, row, "move"), "Mod+X"),
      entry("Copy", Copy, () => cutOrCopy(app, row, "copy"), "Mod+C"),
      entry("Duplicate", CopyPlus, () => moving.duplicate(row), "Mod+D"),
      entry("Move to…", FolderInput, () => moving.askWhere(row), "Alt+M"),
    ).toSpliced(2, 0, ...pasteActions(app, row.side, row.id)),
    when(
      edits && !isFixed,
      ...when(
        isOne && canRename,
        entry(kind === "task" ? "Edit the text" : "Rename", Pencil, () => items.rename(row), "F2"),
      ),
      entry("Delete", Trash2, () => trash.remove(row.side, payload), "Delete"),
      ...when(hasBytes, {
        ...entry("Delete for good…", Shredder, () => feedback.ask({ type: "erase", ids })),
        isDangerous: true,
      }),
    ),
  ];
}

/** For the space below the rows. */
export function blankActions(app: App, side: Side): MenuGroups {
  const { root } = app.store.getState().outlines[side];
  return [
    app.workspace.kindOf(root) === "folder" ? newItemActions(app, root) : [],
    pasteActions(app, side),
  ];
}

/** What can be done with any item, in its row and in the pane's header. */
export function itemActions({ store, session, feedback, navigation }: App, id: Id): MenuEntry[] {
  const copyLink = async (): Promise<void> => {
    const isCopied = await copyText(location.origin + pathOf(session.api.workspace, id));
    if (isCopied) feedback.say("Copied its address. It opens for anyone who already has access.");
    else feedback.showError("The browser would not copy. Open the item, and copy the address bar.");
  };
  return [
    ...when(
      hasRelay(store.getState()),
      entry("Copy address", Link, () => void copyLink()),
    ),
    entry("History", History, () => navigation.open(id, "history")),
  ];
}

export function foldingActions({ navigation }: App, side: Side): MenuEntry[] {
  return [
    entry("Expand all", ChevronsUpDown, () => navigation.setAllUnfolded(side, true)),
    entry("Collapse all", ChevronsDownUp, () => navigation.setAllUnfolded(side, false)),
  ];
}

function newItemActions({ store, items }: App, folder?: Id): MenuEntry[] {
  return when(
    canEdit(store.getState()),
    entry("New folder", FolderPlus, () => items.create("folder", folder)),
    entry("New list", ListPlus, () => items.create("list", folder)),
    entry("New JSON item", Braces, () => items.create("json", folder)),
  );
}

export function newValueActions({ store, values }: App, at: Id | undefined): MenuEntry[] {
  return when(
    canEdit(store.getState()),
    entry("Add a value", Plus, () => values.add("", at), "Shift+Enter"),
    entry("Add a map", Braces, () => values.add({}, at)),
    entry("Add a list", Brackets, () => values.add([], at)),
  );
}

function pasteActions({ store, moving }: App, side: Side, id?: Id): MenuEntry[] {
  const state = store.getState();
  return when(
    canEdit(state) && state.clipboard,
    entry("Paste", ClipboardPaste, () => moving.paste(side, id), "Mod+V"),
  );
}

function taskActions(
  { store, workspace, outliner, navigation }: App,
  { side, id }: RowRef,
): MenuEntry[] {
  const note = workspace.item(id).note === "" ? "Add a note" : "Edit the note";
  return [
    ...when(
      canEdit(store.getState()) && side === "pane",
      entry("Add a subtask", ListPlus, () => outliner.draftAt({ parent: id })),
      entry(note, StickyNote, () => outliner.typeIn(id, "note"), "Shift+Enter"),
    ),
    entry("Zoom in", ZoomIn, () => {
      navigation.open(id);
      navigation.enterPane();
    }),
  ];
}

function valueActions(app: App, id: Id): MenuEntry[] {
  const { store, values } = app;
  const isScalar = !values.tree.canHold(id);
  return [
    ...when(
      values.tree.conflictsOf(id).length > 0,
      entry("See its conflicting values", Split, () => values.showConflicts(id)),
    ),
    ...when(
      isScalar && canEdit(store.getState()),
      entry("Edit the value", TextCursorInput, () => values.editValue(id), "Enter"),
    ),
    ...newValueActions(app, id),
  ];
}
