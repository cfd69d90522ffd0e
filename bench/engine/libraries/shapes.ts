/** The two shapes that a tree has as JSON. */
import type { Edit, Entry, Handle } from "./library.js";

/** A flat map of items by key, each with its parent's key. Siblings have no order. */
export type PointerTree = Record<Handle, { kind: string; name: string; parent: number | null }>;

export function pointerTo(parent: Handle | undefined): number | null {
  return parent === undefined ? null : Number(parent);
}

export function pointerEntries(items: PointerTree): Entry[] {
  return Object.values(items).map(({ name, parent }) => [
    name,
    parent === null ? undefined : items[parent].name,
  ]);
}

export function pointerHandles(items: PointerTree): Map<string, Handle> {
  return new Map(Object.entries(items).map(([key, { name }]) => [name, key]));
}

export function nestedEntries<Node extends { children?: Node[] }>(
  top: Node[],
  nameOf: (node: Node) => string,
): Entry[] {
  const entries: Entry[] = [];
  const visit = (nodes: Node[], parent: string | undefined): void => {
    for (const node of nodes) {
      const name = nameOf(node);
      entries.push([name, parent]);
      if (node.children) visit(node.children, name);
    }
  };
  visit(top, undefined);
  return entries;
}

export function deleteAndInsert(
  string: {
    delete(start: number, count: number): unknown;
    insert(start: number, text: string): unknown;
  },
  edits: readonly Edit[],
): void {
  for (const edit of edits) {
    if (edit[1] > 0) string.delete(edit[0], edit[1]);
    if (edit[2] !== "") string.insert(edit[0], edit[2]);
  }
}
