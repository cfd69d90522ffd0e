import type { Id } from "../../workspace/item.js";
import { ROOT } from "../../workspace/workspace.js";
import type { App } from "../app.js";
import { NOTHING } from "./selecting.js";
import { canEdit, type RowRef, type Screen, type Side } from "../state.js";
import type { Preferences } from "./rows.js";

const REMEMBER_MS = 300;

/** What is open, unfolded and in view. All of it is each person's own. */
export class Navigation {
  private remembering: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly app: Pick<App, "store" | "workspace" | "views" | "selecting" | "typing">,
  ) {}

  /** The folder that new items go in: the open one, or the one that holds what is open. */
  get currentFolder(): Id {
    const { store, workspace } = this.app;
    const path = workspace.pathTo(store.getState().outlines.pane.root);
    const folder = path.findLast((id) => workspace.kindOf(id) === "folder");
    return folder && path[0] === ROOT ? folder : ROOT;
  }

  /** Shows an item in the pane, and its place in the explorer. */
  open(id: Id, screen: Screen = "item"): void {
    const { store, workspace, views, typing } = this.app;
    typing.finish();
    const { outlines, selections, search } = store.getState();
    if (outlines.pane.root !== id) {
      this.clearReveal("pane");
      store.setState({
        screen,
        outlines: { ...outlines, pane: views.pane(id) },
        selections: { ...selections, pane: NOTHING },
      });
    } else store.setState({ screen });
    const row = workspace.pathTo(id).findLast((each) => workspace.kindOf(each) !== "task");
    if (search) views.browsing.reveal(row ?? id);
    this.revealRow({ side: "explorer", id: row ?? id }, false);
  }

  openTrash(): void {
    this.openScreen("trash");
  }

  openAgenda(): void {
    this.openScreen("agenda");
  }

  /** Brings any item into view where it is. A task shows in its list. */
  show(id: Id, takesFocus = false): void {
    const { store, workspace } = this.app;
    const path = workspace.pathTo(id);
    const holder = path.findLast((each) => workspace.kindOf(each) !== "task");
    if (!holder || holder === id) return this.revealRow({ side: "explorer", id }, takesFocus);
    const { outlines, screen, hidesDone } = store.getState();
    if (hidesDone && path.some((each) => workspace.item(each).done))
      this.prefer({ hidesDone: false });
    if (screen !== "item" || !path.slice(path.indexOf(holder), -1).includes(outlines.pane.root))
      this.open(holder);
    this.revealRow({ side: "pane", id }, takesFocus);
  }

  /** Selects a row, brings it into view and gives it the keyboard's focus. */
  revealRow(row: RowRef, takesFocus = true): void {
    const outline = this.app.store.getState().outlines[row.side];
    outline.reveal(row.id);
    const shows = outline.indexOf(row.id) !== undefined;
    this.app.selecting.select(row.side, shows ? [row.id] : []);
    this.redraw();
    if (shows) this.scrollTo(row, takesFocus);
  }

  /**
   * Gives the focus to the pane's first row. If it has none, that goes to the field that adds a
   * task, or else to its item in the explorer.
   */
  enterPane(): void {
    const { store, workspace } = this.app;
    const { outlines, selections } = store.getState();
    const { root } = outlines.pane;
    const first = outlines.pane.rowAt(0)?.id;
    const takesTasks = workspace.isInTree(root) && !workspace.whyNotHold(root, "task");
    if (first) this.revealRow({ side: "pane", id: first });
    else if (takesTasks && canEdit(store.getState())) this.call({ side: "pane", id: root }, true);
    else if (selections.explorer.cursor)
      this.scrollTo({ side: "explorer", id: selections.explorer.cursor });
  }

  /** Like `revealRow`, for a row that shows already. It leaves the selection alone. */
  scrollTo({ side, id }: RowRef, takesFocus = true): void {
    this.app.selecting.point({ side, id });
    this.call({ side, id }, takesFocus);
  }

  clearReveal(side: Side): void {
    this.app.store.setState(({ rowsToReveal }) => ({
      rowsToReveal: rowsToReveal.filter((row) => row.side !== side),
    }));
  }

  setUnfolded(row: RowRef, isUnfolded: boolean): void {
    this.fold(row.side, [row.id], isUnfolded, row);
  }

  unfoldSiblings({ side, id }: RowRef): void {
    const outline = this.app.store.getState().outlines[side];
    this.fold(side, outline.childrenOf(outline.rowOf(id)?.parent ?? id), true);
  }

  setAllUnfolded(side: Side, isUnfolded: boolean): void {
    const outline = this.app.store.getState().outlines[side];
    const ids = [outline.root];
    for (const id of ids) {
      if (!isUnfolded && !outline.isUnfolded(id)) continue;
      for (const child of outline.childrenOf(id)) if (outline.canUnfold(child)) ids.push(child);
    }
    this.fold(side, ids, isUnfolded);
  }

  prefer(preferences: Partial<Preferences>): void {
    const { store, views, selecting, typing } = this.app;
    typing.finish();
    views.prefer(preferences);
    store.setState(({ outlines, search }) => ({
      ...preferences,
      outlines: {
        explorer: search ? outlines.explorer : views.browsing,
        pane: views.pane(outlines.pane.root),
      },
    }));
    selecting.prune();
    this.redraw();
  }

  /** Stores the folds and the order now, rather than soon. */
  remember(): void {
    if (this.remembering === undefined) return;
    clearTimeout(this.remembering);
    this.remembering = undefined;
    this.app.views.remember();
  }

  /** For a screen that is about the whole workspace, and has no row in the explorer. */
  private openScreen(screen: Screen): void {
    this.app.typing.finish();
    this.app.store.setState({ screen });
    this.app.selecting.select("explorer", []);
  }

  private call(row: RowRef, takesFocus: boolean): void {
    const others = this.app.store.getState().rowsToReveal.filter(({ side }) => side !== row.side);
    this.app.store.setState({
      rowsToReveal: [
        ...others.map((other) => ({ ...other, takesFocus: false })),
        { ...row, takesFocus },
      ],
    });
  }

  private fold(side: Side, ids: readonly Id[], isUnfolded: boolean, heir?: RowRef): void {
    const { store, workspace, typing } = this.app;
    const { caret, outlines } = store.getState();
    const holder = caret && (outlines.pane.draft?.parent ?? workspace.parentOf(caret.row));
    const sparesCaret = holder && !workspace.pathTo(holder).some((id) => ids.includes(id));
    if (!isUnfolded && !sparesCaret) typing.finish();
    outlines[side].setUnfolded(ids, isUnfolded);
    this.app.selecting.prune(heir);
    this.redraw();
  }

  private redraw(): void {
    this.app.store.setState(({ revision }) => ({ revision: revision + 1 }));
    this.remembering ??= setTimeout(() => this.remember(), REMEMBER_MS);
  }
}
