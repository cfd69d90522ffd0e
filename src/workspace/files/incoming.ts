import { newFolder } from "../commands.js";
import type { NewItem } from "../item.js";
import { attributesOf, type FileAttributes } from "./attributes.js";

/** A file or a folder from outside, before its bytes have been read. */
export type Incoming<File extends Named = IncomingFile> = File | IncomingFolder<File>;

interface Named extends FileAttributes {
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

/** Why a folder for which `isMirrorState` holds is never taken in. It completes "“NAME” …". */
export const HOLDS_A_KEY = "is the state of a synced folder, and holds a key to its workspace.";

/** Whether a folder of this name is where `regraft sync` keeps its state. A disk may be case-blind. */
export function isMirrorState(name: string): boolean {
  return name.toLowerCase() === ".regraft";
}

/** `onLeftOut` is told the path of each such folder. */
export function withoutMirrorState(
  entries: readonly Incoming[],
  onLeftOut: (path: string) => void,
): Incoming[] {
  return entries.flatMap((entry): Incoming[] => {
    if (!isFolder(entry)) return [entry];
    const { name, children } = entry;
    if (!isMirrorState(name)) {
      return [{ name, children: withoutMirrorState(children, (at) => onLeftOut(`${name}/${at}`)) }];
    }
    onLeftOut(name);
    return [];
  });
}

/** Rebuilds folders from files with paths like `docs/2024/plan.pdf`. `docs/empty/` is a folder. */
export function fromPaths(
  files: Iterable<Omit<IncomingFile, "name"> & { path: string }>,
): Incoming[] {
  const top: Incoming[] = [];
  const folders = new Map([["", top]]);
  for (const { path, ...file } of files) {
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
    if (!path.endsWith("/")) siblings.push({ ...file, name: names[names.length - 1] });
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
      return content ? [{ kind: "file", name: entry.name, content, ...attributesOf(entry) }] : [];
    });
}
