import { newFolder } from "../commands.js";
import type { NewItem } from "../item.js";

/** A file or a folder from outside, before its bytes have been read. */
export type Incoming<File extends Named = IncomingFile> = File | IncomingFolder<File>;

interface Named {
  readonly name: string;
}

/** A file as a browser has it. The command line has paths instead. */
export interface IncomingFile extends Named {
  readonly blob: Blob;
}

export interface IncomingFolder<File extends Named = IncomingFile> extends Named {
  readonly children: Incoming<File>[];
}

function isFolder<File extends Named>(entry: Incoming<File>): entry is IncomingFolder<File> {
  return "children" in entry;
}

/** Rebuilds folders from files with paths like `docs/2024/plan.pdf`. `docs/empty/` is a folder. */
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
    if (!path.endsWith("/")) siblings.push({ name: names[names.length - 1], blob });
  }
  return top;
}

export function filesIn<File extends Named = IncomingFile>(
  entries: readonly Incoming<File>[],
): File[] {
  return entries.flatMap((entry) => (isFolder(entry) ? filesIn(entry.children) : [entry]));
}

const byName = new Intl.Collator(undefined, { numeric: true }).compare;

/**
 * The items for `entries`, with folders first and then by name, since disks list them in no order.
 * A file that has no entry in `contents` is left out.
 */
export function toItems<File extends Named>(
  entries: readonly Incoming<File>[],
  contents: ReadonlyMap<File, string>,
): NewItem[] {
  return entries
    .toSorted((a, b) => Number(isFolder(b)) - Number(isFolder(a)) || byName(a.name, b.name))
    .flatMap((entry): NewItem[] => {
      if (isFolder(entry)) return [newFolder(entry.name, toItems(entry.children, contents))];
      const content = contents.get(entry);
      return content ? [{ kind: "file", name: entry.name, content }] : [];
    });
}
