import type { Doc, Id } from "../../crdt/index.js";
import { Hierarchy, type Position, type RowKind } from "../hierarchy.js";

/**
 * The values of one JSON item. The item is the top, and its one child is the whole value. A map's
 * children come sorted by key, since the document keeps no order for them.
 */
export class JsonTree extends Hierarchy {
  private readonly children = new Map<Id, readonly Id[]>();

  constructor(
    doc: Doc,
    readonly item: Id,
  ) {
    super(doc);
  }

  /** Undefined for the item, and for what is not in the document. */
  typeOf(id: Id): "map" | "list" | "scalar" | undefined {
    return id !== this.item && this.doc.has(id) ? this.doc.typeOf(id) : undefined;
  }

  /** Its key, if it is in a map. */
  keyOf(id: Id): string | undefined {
    const location = this.doc.has(id) ? this.doc.location(id) : undefined;
    return location?.object !== this.item && typeof location?.key === "string"
      ? location.key
      : undefined;
  }

  /**
   * Its key. A scalar in a list is named by its value, which unlike its index is the same after a
   * move.
   */
  nameOf(id: Id): string {
    const location = this.doc.has(id) ? this.doc.location(id) : undefined;
    if (!location || location.object === this.item) return "root";
    if (typeof location.key === "string") return location.key === "" ? '""' : location.key;
    return this.typeOf(id) === "scalar" ? this.textOf(id) : `[${location.key}]`;
  }

  textOf(id: Id): string {
    const json = this.doc.toJSON(id);
    return Object.is(json, -0) ? "-0" : JSON.stringify(json);
  }

  kindOf(): RowKind {
    return "value";
  }

  childrenOf(id: Id): readonly Id[] {
    let children = this.children.get(id);
    if (children) return children;
    if (id === this.item) children = [this.doc.get(id, "value") ?? []].flat();
    else children = this.canHold(id) ? this.doc.children(id) : [];
    this.children.set(id, children);
    return children;
  }

  childCount(id: Id): number {
    return this.childrenOf(id).length;
  }

  childAt(id: Id, index: number): Id | undefined {
    return this.childrenOf(id)[index];
  }

  positionOf(id: Id): Position | undefined {
    const location = id !== this.item && this.doc.has(id) ? this.doc.location(id) : undefined;
    if (location?.state !== "shown") return undefined;
    const { object: parent, key } = location;
    const index = typeof key === "number" ? key : this.childrenOf(parent).indexOf(id);
    return index < 0 ? undefined : { parent, index };
  }

  override parentOf(id: Id): Id | undefined {
    return id !== this.item && this.doc.has(id) ? this.doc.parent(id) : undefined;
  }

  canHold(id: Id): boolean {
    const type = this.typeOf(id);
    return type === "map" || type === "list";
  }

  whyNotHold(parent: Id, kind: RowKind): string | undefined {
    if (kind !== "value") return "A JSON item holds only values.";
    return this.canHold(parent) ? undefined : "A value goes in a map or a list.";
  }

  /** The concurrent values in its slot, which it hides. */
  conflictsOf(id: Id): Id[] {
    const location = this.doc.has(id) ? this.doc.location(id) : undefined;
    return location?.state === "shown" ? this.doc.conflicts(location.object, location.key) : [];
  }

  /** The value that has been put in its place, or else itself. */
  successorOf(id: Id): Id {
    const location = this.doc.has(id) ? this.doc.location(id) : undefined;
    if (!location || location.state === "shown") return id;
    return this.doc.occupantOf(id) ?? id;
  }

  /** Drops the cached children of changed objects, and returns the objects that were cached. */
  forget(objects: Iterable<Id>): Set<Id> {
    return new Set([...objects].filter((object) => this.children.delete(object)));
  }
}
