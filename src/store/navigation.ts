import type { Id } from "../workspace/item.js";
import { ROOT, type Workspace } from "../workspace/workspace.js";
import { FLAT, Outline, TASKS } from "./outline.js";
import type { Context, RowRef, Side } from "./state.js";

export function paneOutline(workspace: Workspace, id: Id): Outline {
  return new Outline(workspace, id, workspace.item(id).kind === "list" ? TASKS : FLAT);
}

/** What is open, unfolded and selected. All of it is each person's own. */
export class Navigation {
  constructor(private readonly context: Context) {}

  /** The folder that new items go in: the open one, or the one that holds what is open. */
  get currentFolder(): Id {
    const { store, workspace } = this.context;
    const path = workspace.pathTo(store.getState().outlines.pane.root);
    const folder = path.findLast((id) => workspace.item(id).kind === "folder");
    return folder && path[0] === ROOT ? folder : ROOT;
  }

  /** Shows an item in the pane, and its place in the explorer. */
  open(id: Id): void {
    const { store, workspace } = this.context;
    const { outlines, revision } = store.getState();
    outlines.explorer.reveal(id);
    const pane = outlines.pane.root === id ? outlines.pane : paneOutline(workspace, id);
    store.setState({
      outlines: { ...outlines, pane },
      showsTrash: false,
      selected: { explorer: id, pane: undefined },
      summoned: { side: "explorer", id, takesFocus: false },
      revision: revision + 1,
    });
  }

  openTrash(): void {
    this.context.store.setState(({ selected }) => ({
      showsTrash: true,
      selected: { ...selected, explorer: undefined },
    }));
  }

  select({ side, id }: RowRef): void {
    const { store } = this.context;
    const { selected } = store.getState();
    if (selected[side] !== id) store.setState({ selected: { ...selected, [side]: id } });
  }

  /** Selects a row, brings it into view and gives it the keyboard's focus. */
  summon(row: RowRef, takesFocus = true): void {
    this.changeOutline(row.side, (outline) => outline.reveal(row.id));
    this.select(row);
    this.context.store.setState({ summoned: { side: row.side, id: row.id, takesFocus } });
  }

  clearSummons(): void {
    this.context.store.setState({ summoned: undefined });
  }

  setUnfolded({ side, id }: RowRef, isUnfolded: boolean): void {
    this.changeOutline(side, (outline) => outline.setUnfolded(id, isUnfolded));
  }

  private changeOutline(side: Side, change: (outline: Outline) => void): void {
    const { store } = this.context;
    const { outlines, revision } = store.getState();
    change(outlines[side]);
    store.setState({ revision: revision + 1 });
  }
}
