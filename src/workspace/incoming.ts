import { newFolder } from "./commands.js";
import type { NewItem } from "./item.js";

/** A file or a folder from outside, before its bytes have been read. */
export type Incoming = IncomingFile | IncomingFolder;

export interface IncomingFile {
  readonly name: string;
  readonly blob: Blob;
}

export interface IncomingFolder {
  readonly name: string;
  readonly children: Incoming[];
}

/** Rebuilds folders from files with paths like `docs/2024/plan.pdf`. */
export function fromPaths(files: Iterable<{ path: string; blob: Blob }>): Incoming[] {
  const top: Incoming[] = [];
  const folders = new Map([["", top]]);
  for (const { path, blob } of files) {
    const names = path.split("/");
    let [siblings, prefix] = [top, ""];
    for (const name of names.slice(0, -1)) {
      prefix += `${name}/`;
      let children = folders.get(prefix);
      if (!children) {
        folders.set(prefix, (children = []));
        siblings.push({ name, children });
      }
      siblings = children;
    }
    siblings.push({ name: names[names.length - 1], blob });
  }
  return top;
}

export function filesIn(entries: readonly Incoming[]): IncomingFile[] {
  return entries.flatMap((entry) => ("blob" in entry ? [entry] : filesIn(entry.children)));
}

const byName = new Intl.Collator(undefined, { numeric: true }).compare;

/**
 * The items for `entries`, with folders first and then by name, since disks list them in no order.
 * A file that has no entry in `contents` is left out.
 */
export function toItems(
  entries: readonly Incoming[],
  contents: ReadonlyMap<IncomingFile, string>,
): NewItem[] {
  return entries
    .toSorted((a, b) => Number("blob" in a) - Number("blob" in b) || byName(a.name, b.name))
    .flatMap((entry): NewItem[] => {
      if ("children" in entry) return [newFolder(entry.name, toItems(entry.children, contents))];
      const content = contents.get(entry);
      return content ? [{ kind: "file", name: entry.name, content }] : [];
    });
}
