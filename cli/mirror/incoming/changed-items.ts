import type { Id } from "../../../src/workspace/item.js";
import { ROOT, type Workspace } from "../../../src/workspace/workspace.js";

/**
 * The files, folders, lists and JSON items that these maps and lists are, or are parts of. They may be
 * in the trash. Each object is looked at once, however many are below it.
 */
export function itemsAround(tree: Workspace, objects: Iterable<Id>): Set<Id> {
  const { doc } = tree;
  const containerOf = (id: Id): Id => doc.parent(id) ?? doc.location(id)?.object ?? ROOT;
  const itemOf = new Map<Id, Id>([[ROOT, ROOT]]);
  const items = new Set<Id>();
  for (const object of objects) {
    const path: [inner: Id, container: Id][] = [];
    // Marking each on the way up ends the walk where deleted elements' last places form a loop.
    for (let at = object; !itemOf.has(at); at = path[path.length - 1][1]) {
      itemOf.set(at, doc.typeOf(at) === "map" ? at : containerOf(at));
      path.push([at, containerOf(at)]);
    }
    for (const [inner, container] of path.reverse()) {
      const outer = itemOf.get(container) ?? ROOT;
      const { kind, childList } = tree.item(outer);
      itemOf.set(inner, kind === "folder" && childList === container ? inner : outer);
    }
    items.add(itemOf.get(object) ?? ROOT);
  }
  return items;
}
