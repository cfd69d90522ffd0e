import { type Doc, type Id, ROOT, type Transaction, type Update } from "../crdt/index.js";
import { type Item, readItem } from "./item.js";

export { ROOT };

/** The items whose fields or children have changed, or "all". */
export type Changed = ReadonlySet<Id> | "all";

const NO_CHILDREN: readonly Id[] = [];

/**
 * A document, read as a tree of items. It reads only what is asked for, and forgets only what a
 * change has touched, so nothing here grows with the size of the workspace.
 */
export class Workspace {
  private readonly items = new Map<Id, Item>();
  /** By the list's ID. */
  private readonly lists = new Map<Id, readonly Id[]>();
  private readonly listeners = new Set<(changed: Changed) => void>();

  constructor(readonly doc: Doc) {
    doc.subscribe((update) => this.follow(update));
  }

  /** Whether the creator's first content has arrived. Nobody else ever writes it. */
  get isReady(): boolean {
    return this.item(ROOT).childList !== undefined;
  }

  /** The same object for as long as the item is unchanged. */
  item(id: Id): Item {
    let item = this.items.get(id);
    if (!item)
      this.items.set(id, (item = readItem(this.doc, id, id === ROOT ? "folder" : undefined)));
    return item;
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

  /** Where an item shows among another's children. The root and deleted items are nowhere. */
  positionOf(id: Id): { parent: Id; index: number } | undefined {
    const location = this.doc.has(id) ? this.doc.location(id) : undefined;
    if (location?.state !== "shown" || typeof location.key !== "number") return undefined;
    const parent = this.ownerOf(location.object);
    return parent && { parent, index: location.key };
  }

  parentOf(id: Id): Id | undefined {
    return this.positionOf(id)?.parent;
  }

  /** The item whose children are in this list. */
  ownerOf(list: Id): Id | undefined {
    const owner = this.doc.parent(list);
    return owner && this.item(owner).childList === list ? owner : undefined;
  }

  /** From the outermost item down to this one. It starts at the root if the item is in the tree. */
  pathTo(id: Id): Id[] {
    const path: Id[] = [];
    for (let at: Id | undefined = id; at; at = this.parentOf(at)) path.push(at);
    return path.reverse();
  }

  isInTree(id: Id): boolean {
    return this.pathTo(id)[0] === ROOT;
  }

  /** The item and all that is inside it. */
  subtree(id: Id): Id[] {
    const ids = [id];
    for (const next of ids) for (const child of this.childrenOf(next)) ids.push(child);
    return ids;
  }

  /** Makes one change that can be undone. `label` completes "Undid …", as in `moving “Docs”`. */
  change<Result>(_label: string, edit: (tx: Transaction) => Result): Result {
    return this.doc.change(edit);
  }

  subscribe(listener: (changed: Changed) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  private follow({ reset, objects }: Update): void {
    const changed = new Set<Id>();
    if (reset) {
      this.items.clear();
      this.lists.clear();
    }
    // What nobody has read has nobody to tell, which makes a large import cheap.
    for (const object of objects) if (this.items.delete(object)) changed.add(object);
    for (const object of objects) {
      const owner = this.lists.delete(object) && this.ownerOf(object);
      if (owner) changed.add(owner);
    }
    for (const listener of this.listeners) listener(reset ? "all" : changed);
  }
}
