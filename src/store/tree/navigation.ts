import type { Id } from "../../workspace/item.js";
import { ROOT, type Workspace } from "../../workspace/workspace.js";
import type { EditorState } from "../editing/editor.js";
import type { Typing } from "../editing/typing.js";
import { canEdit, type SessionState } from "../session.js";
import type { SliceStore } from "../slice.js";
import type { Rows, RowsState, ViewOptions } from "./rows.js";
import type { Selecting } from "./selecting.js";
import type { RowRef, Side } from "./side.js";

/**
 * What the pane shows: the item at the root of its outline, that item's history, the trash, or the
 * agenda of tasks from all lists.
 */
export type Screen = "item" | "history" | "trash" | "agenda";

export interface NavigationState {
  readonly screen: Screen;
}

/** The user's commands that open, fold and sort. Each first ends the typing that it would hide. */
export class Navigation {
  constructor(
    private readonly store: SliceStore<NavigationState, SessionState & RowsState & EditorState>,
    private readonly workspace: Workspace,
    private readonly rows: Rows,
    private readonly selecting: Selecting,
    private readonly typing: Typing,
  ) {
    store.setState({ screen: "item" });
  }

  /** The folder that new items go in: the open one, or the one that holds what is open. */
  get currentFolder(): Id {
    const path = this.workspace.pathTo(this.rows.on("pane").root);
    const folder = path.findLast((id) => this.workspace.kindOf(id) === "folder");
    return folder && path[0] === ROOT ? folder : ROOT;
  }

  /** Shows an item in the pane, and its place in the explorer. */
  open(id: Id, screen: Screen = "item"): void {
    this.typing.finish();
    if (this.rows.on("pane").root !== id) {
      this.selecting.clearReveal("pane");
      this.selecting.select("pane", []);
      this.rows.openInPane(id);
    }
    this.store.setState({ screen });
    const row = this.holderOf(id) ?? id;
    this.rows.unfoldTo("behindSearch", row);
    this.selecting.revealRow({ side: "explorer", id: row }, false);
  }

  /** For a screen that is about the whole workspace, and has no row in the explorer. */
  openScreen(screen: "trash" | "agenda"): void {
    this.typing.finish();
    this.store.setState({ screen });
    this.selecting.select("explorer", []);
  }

  /** Brings any item into view where it is. A task shows in its list. */
  show(id: Id, takesFocus = false): void {
    const [path, holder] = [this.workspace.pathTo(id), this.holderOf(id)];
    if (!holder || holder === id)
      return this.selecting.revealRow({ side: "explorer", id }, takesFocus);
    const { outlines, screen, hidesDone } = this.store.getState();
    if (hidesDone && path.some((each) => this.workspace.item(each).done))
      this.setOptions({ hidesDone: false });
    if (screen !== "item" || !path.slice(path.indexOf(holder), -1).includes(outlines.pane.root))
      this.open(holder);
    this.selecting.revealRow({ side: "pane", id }, takesFocus);
  }

  /**
   * Gives the focus to the pane's first row. If it has none, that goes to the field that adds a
   * task, or else to its item in the explorer.
   */
  enterPane(): void {
    const { workspace, selecting } = this;
    const pane = this.rows.on("pane");
    const first = pane.rowAt(0)?.id;
    const takesTasks = workspace.isInTree(pane.root) && !workspace.whyNotHold(pane.root, "task");
    const { cursor } = selecting.on("explorer");
    if (first) selecting.revealRow({ side: "pane", id: first });
    else if (takesTasks && canEdit(this.store.getState()))
      selecting.requestReveal({ side: "pane", id: pane.root }, true);
    else if (cursor) selecting.scrollTo({ side: "explorer", id: cursor });
  }

  /** Only after one's own edit. What someone else deletes stays open, marked as in the trash. */
  leaveIfDeleted(): void {
    const { outlines, screen } = this.store.getState();
    const { cursor } = this.selecting.on("explorer");
    if (screen === "history" || this.workspace.isInTree(outlines.pane.root)) return;
    this.open(ROOT, screen);
    if (cursor) this.selecting.scrollTo({ side: "explorer", id: cursor }, false);
  }

  setUnfolded(row: RowRef, isUnfolded: boolean): void {
    this.fold(row.side, [row.id], isUnfolded, row);
  }

  unfoldSiblings({ side, id }: RowRef): void {
    const outline = this.rows.on(side);
    this.fold(side, outline.childrenOf(outline.rowOf(id)?.parent ?? id), true);
  }

  setAllUnfolded(side: Side, isUnfolded: boolean): void {
    const outline = this.rows.on(side);
    const ids = [outline.root];
    for (const id of ids) {
      if (!isUnfolded && !outline.isUnfolded(id)) continue;
      for (const child of outline.childrenOf(id)) if (outline.canUnfold(child)) ids.push(child);
    }
    this.fold(side, ids, isUnfolded);
  }

  setOptions(options: Partial<ViewOptions>): void {
    this.typing.finish();
    this.rows.setOptions(options);
    this.selecting.prune();
  }

  /** An item itself, or the list that a task is in. */
  private holderOf(id: Id): Id | undefined {
    return this.workspace.pathTo(id).findLast((each) => this.workspace.kindOf(each) !== "task");
  }

  private fold(side: Side, ids: readonly Id[], isUnfolded: boolean, fallback?: RowRef): void {
    const { caret, outlines } = this.store.getState();
    const holder = caret && (outlines.pane.draft?.parent ?? this.workspace.parentOf(caret.row));
    const sparesCaret = holder && !this.workspace.pathTo(holder).some((id) => ids.includes(id));
    if (!isUnfolded && !sparesCaret) this.typing.finish();
    this.rows.setUnfolded(side, ids, isUnfolded);
    this.selecting.prune(fallback);
  }
}
