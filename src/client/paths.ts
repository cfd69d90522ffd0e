/** Finding items by path. Siblings may share a name, so a path can be ambiguous where an ID cannot. */
import { CommandError } from "../workspace/command-error.js";
import type { Id } from "../workspace/item.js";
import { quote } from "../workspace/quoting.js";
import { ROOT, type Workspace } from "../workspace/workspace.js";

/** How far a path leads: to `found`, below which there is nothing with the names in `rest`. */
export interface Lookup {
  readonly found: Id;
  readonly rest: readonly string[];
}

/** `where` is a path from the root, which starts with a slash, or an item's ID. */
export function lookUp(tree: Workspace, where: string): Lookup {
  if (!where.startsWith("/")) return { found: itemWithId(tree, where), rest: [] };
  const names = where.split("/").filter((name) => name !== "");
  let found = ROOT;
  for (const [depth, name] of names.entries()) {
    const matches = childrenNamed(tree, found, name);
    if (matches.length > 1) {
      throw new CommandError(
        `${quote(`/${names.slice(0, depth + 1).join("/")}`)} is ambiguous: ${matches.length} items have that name. ` +
          `Name one by its ID: ${matches.slice(0, 5).join(", ")}.`,
      );
    }
    if (matches.length === 0) return { found, rest: names.slice(depth) };
    [found] = matches;
  }
  return { found, rest: [] };
}

/** Throws if there is none. */
export function itemAt(tree: Workspace, where: string): Id {
  const { found, rest } = lookUp(tree, where);
  if (rest.length > 0) throw new CommandError(`There is nothing at ${quote(where)}.`);
  return found;
}

export function pathOf(tree: Workspace, id: Id): string {
  const names = tree.pathTo(id).map((each) => tree.nameOf(each));
  return `/${names.slice(1).join("/")}`;
}

export function isId(text: string): boolean {
  return text === ROOT || /^\d+@/.test(text);
}

function itemWithId(tree: Workspace, id: string): Id {
  if (!isId(id))
    throw new CommandError(`${quote(id)} is not an ID, and a path starts with a slash.`);
  if (!tree.doc.has(id) || tree.itemAround(id) !== id) {
    throw new CommandError(`There is no item with the ID ${id}.`);
  }
  if (!tree.isInTree(id)) throw new CommandError(`${tree.describe([id])} is in the trash.`);
  return id;
}

/** Failing an exact match, `é` as one code point finds `é` as two, since they look the same. */
function childrenNamed(tree: Workspace, parent: Id, name: string): Id[] {
  const children = tree.childrenOf(parent);
  const exact = children.filter((id) => tree.nameOf(id) === name);
  if (exact.length > 0 || /^\p{ASCII}*$/u.test(name)) return exact;
  return children.filter((id) => tree.nameOf(id).normalize() === name.normalize());
}
