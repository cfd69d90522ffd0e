import * as commands from "../workspace/commands.js";
import type { Id } from "../workspace/item.js";
import { erase, restore } from "../workspace/trash.js";
import { ROOT } from "../workspace/workspace.js";
import type { Feedback } from "./feedback.js";
import type { Navigation } from "./navigation.js";
import { canEdit, type Context, type RowRef } from "./state.js";

/** Making, renaming, ticking and deleting: the workspace's commands, and what the screen does next. */
export class Editing {
  constructor(
    private readonly context: Context,
    private readonly navigation: Navigation,
    private readonly feedback: Feedback,
  ) {}

  /** Makes a folder or a list, and starts its rename. */
  create(kind: "folder" | "list", parent = this.navigation.currentFolder): void {
    this.finishRename();
    const item = (kind === "folder" ? commands.newFolder : commands.newList)(`Untitled ${kind}`);
    const [id] = this.run(commands.add, [item], { parent }) ?? [undefined];
    if (!id) return;
    if (kind === "list") this.navigation.open(id);
    this.startRename({ side: "explorer", id });
  }

  /** False if it was refused. */
  addTask(name: string): boolean {
    const parent = this.context.store.getState().outlines.pane.root;
    const [id] = this.run(commands.add, [commands.newTask(name)], { parent }) ?? [undefined];
    if (id) this.navigation.summon({ side: "pane", id }, false);
    return id !== undefined;
  }

  addSubtask(parent: Id): void {
    const [id] = this.run(commands.add, [commands.newTask("Untitled task")], { parent }) ?? [
      undefined,
    ];
    if (id) this.startRename({ side: "pane", id });
  }

  toggleDone(id: Id): void {
    this.run(commands.setDone, id, !this.context.workspace.item(id).done);
  }

  renameWorkspace(name: string): void {
    this.run(commands.rename, ROOT, name);
  }

  startRename(row: RowRef): void {
    const { store, workspace } = this.context;
    const { kind, name } = workspace.item(row.id);
    if (kind === "unknown" || !canEdit(store.getState())) return;
    this.finishRename();
    this.navigation.summon(row, false);
    store.setState({ renaming: { side: row.side, id: row.id, original: name, draft: name } });
  }

  typeName(draft: string): void {
    this.context.store.setState(({ renaming }) => ({
      renaming: renaming && { ...renaming, draft },
    }));
  }

  /** An empty name, or one that was left as it was, changes nothing. */
  finishRename(): void {
    const { store, workspace } = this.context;
    const { renaming } = store.getState();
    if (!renaming) return;
    this.cancelRename();
    const name = renaming.draft.trim();
    if (name === "" || renaming.draft === renaming.original || !workspace.doc.has(renaming.id))
      return;
    this.run(commands.rename, renaming.id, name);
  }

  cancelRename(): void {
    this.context.store.setState({ renaming: undefined });
  }

  remove({ side, id }: RowRef): void {
    const { store, workspace } = this.context;
    const { name } = workspace.item(id);
    const index = store.getState().outlines[side].indexOf(id) ?? 0;
    this.run(commands.remove, id);
    if (workspace.isInTree(id)) return;

    this.feedback.say(`Moved “${name}” to the trash.`, {
      label: "Undo",
      run: () => this.restore(id),
    });
    this.leaveIfDeleted();
    const outline = store.getState().outlines[side];
    const next = outline.rowAt(Math.min(index, outline.length - 1));
    if (next) this.navigation.summon({ side, id: next.id });
  }

  restore(id: Id): void {
    const { workspace } = this.context;
    this.run(restore, id);
    const parent = workspace.parentOf(id);
    if (!parent) return;
    this.feedback.announce(
      `Restored ${workspace.item(id).name} to ${workspace.item(parent).name}.`,
    );
  }

  /** Undefined withdraws the question. */
  askToErase(erasing: readonly Id[] | undefined): void {
    this.context.store.setState({ erasing });
  }

  confirmErase(): void {
    const { erasing = [] } = this.context.store.getState();
    this.context.store.setState({ erasing: undefined, toasts: [] });
    this.run(erase, erasing);
    this.leaveIfDeleted();
  }

  /** Only after one's own delete. What someone else deletes stays open, marked as in the trash. */
  private leaveIfDeleted(): void {
    const { store, workspace } = this.context;
    const { outlines, showsTrash } = store.getState();
    if (workspace.isInTree(outlines.pane.root)) return;
    this.navigation.open(ROOT);
    if (showsTrash) this.navigation.openTrash();
  }

  private run<Args extends unknown[], Result>(
    command: (workspace: Context["workspace"], ...args: Args) => Result,
    ...args: Args
  ): Result | undefined {
    return this.feedback.attempt(() => command(this.context.workspace, ...args));
  }
}
