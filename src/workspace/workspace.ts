import { type Doc, type Id, ROOT, type DocTransaction, type Update } from "../crdt/index.js";
import { Hierarchy, type Position, type RowKind } from "./hierarchy.js";
import { canHold, type Item, readItem } from "./item.js";
import { UndoStack } from "./undo/undo-stack.js";

export { ROOT };

/** The items whose fields or children have changed, or "all". */
export type Changed = ReadonlySet<Id> | "all";
export type Listener = (changed: Changed, update: Update) => void;

export interface WorkspaceOptions {
  /** False while a splice could not be saved, as with a relay that cannot read one. */
  readonly maySplice?: () => boolean;
}

const NO_CHILDREN: readonly Id[] = [];

/**
 * A document, read as a tree of items. It caches only what is asked for, and drops only what a
 * change has touched, so no cost here grows with the size of the workspace.
 */
export class Workspace extends Hierarchy {
  readonly undoStack = new UndoStack(this.doc, (id) => this.isErased(id));

  private readonly items = new Map<Id, Item>();
  /** `lists` and `owners` are keyed by the ID of a list of children. */
  private readonly lists = new Map<Id, readonly Id[]>();
  private readonly owners = new Map<Id, Id>();
  private readonly listeners = new Set<Listener>();

  constructor(
    doc: Doc,
    private readonly options: WorkspaceOptions = {},
  ) {
    super(doc);
    doc.subscribe((update) => this.onUpdate(update));
  }

  /** Whether the creator's first content has arrived. Nobody else ever writes it. */
  get isReady(): boolean {
    return this.item(ROOT).childList !== undefined;
  }

  /** Whether live text is on, which shuts out clients that cannot read a splice. */
  get hasLiveText(): boolean {
    const flag = this.doc.get(ROOT, "liveText");
    return flag !== undefined && this.doc.toJSON(flag) === true;
  }

  /** Whether text is edited by splices, which merge, and not by writing the whole string. */
  get splices(): boolean {
    return this.hasLiveText && (this.options.maySplice?.() ?? true);
  }

  /** The same object for as long as the item is unchanged. */
  item(id: Id): Item {
    const known = this.items.get(id);
    if (known) return known;
    const item = readItem(this.doc, id, id === ROOT ? "folder" : undefined);
    // Do not cache a missing element: the update that brings it may not list it as changed.
    if (this.doc.has(id)) this.items.set(id, item);
    if (item.childList) this.owners.set(item.childList, id);
    return item;
  }

  nameOf(id: Id): string {
    return this.item(id).name;
  }

  kindOf(id: Id): RowKind {
    return this.item(id).kind;
  }

  childrenOf(id: Id): readonly Id[] {
    const { childList } = this.item(id);
    if (!childList) return NO_CHILDREN;
    let children = this.lists.get(childList);
    if (!children) this.lists.set(childList, (children = this.doc.children(childList)));
    return children;
  }

  childCount(id: Id): number {
    const { childList } = this.item(id);
    return childList ? this.doc.length(childList) : 0;
  }

  childAt(id: Id, index: number): Id | undefined {
    const { childList } = this.item(id);
    if (!childList || index < 0) return undefined;
    const known = this.lists.get(childList);
    return known ? known.at(index) : this.doc.get(childList, index);
  }

  positionOf(id: Id): Position | undefined {
    const location = this.doc.has(id) ? this.doc.location(id) : undefined;
    if (location?.state !== "shown" || typeof location.key !== "number") return undefined;
    const parent = this.ownerOf(location.object);
    return parent && { parent, index: location.key };
  }

  whyNotHold(parent: Id, kind: RowKind): string | undefined {
    if (kind === "value") return "A value stays in its JSON item.";
    if (canHold(this.item(parent), kind)) return undefined;
    if (!this.item(parent).childList) return "That item cannot hold others.";
    return kind === "task" ? "A task goes in a list." : "A list holds only tasks.";
  }

  /** The item whose children are in this list. */
  ownerOf(list: Id): Id | undefined {
    const owner = this.doc.parent(list);
    return owner && this.item(owner).childList === list ? owner : undefined;
  }

  isInTree(id: Id): boolean {
    return this.pathTo(id)[0] === ROOT;
  }

  /** The item that an element is, or is a part of: a name's, a JSON value's. It may be deleted. */
  itemAround(element: Id): Id {
    let item = element;
    // Deleted elements' last locations can form a cycle, so visit each only once.
    const passed = new Set([element]);
    for (const at of passed) {
      const location = this.doc.location(at);
      if (!location) break;
      const owner = this.ownerOf(location.object);
      if (!owner) item = location.object;
      passed.add(owner ?? location.object);
    }
    return item;
  }

  /**
   * Makes one change that can be undone. `label` completes "Undid …", as in `moving “Docs”`. With
   * `joins`, it is undone together with the change before it.
   */
  change<Result>(
    label: string,
    edit: (tx: DocTransaction) => Result,
    options?: { joins?: boolean },
  ): Result {
    return this.undoStack.record(label, edit, options?.joins);
  }

  subscribe(listener: Listener): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  private isErased(id: Id): boolean {
    return readItem(this.doc, id).isErased && this.itemAround(id) === id;
  }

  private onUpdate(update: Update): void {
    const changed = new Set<Id>();
    if (update.reset) for (const cache of [this.items, this.lists, this.owners]) cache.clear();
    // Report only cached items. No listener has read the others, and a large import stays cheap.
    for (const object of update.objects) {
      if (this.items.delete(object)) changed.add(object);
      this.lists.delete(object);
      const owner = this.owners.get(object);
      if (owner) changed.add(owner);
    }
    for (const listener of this.listeners) listener(update.reset ? "all" : changed, update);
  }
}
