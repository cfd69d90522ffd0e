import { ROOT, type Version } from "../../src/crdt/batches.js";
import type { Id } from "../../src/workspace/item.js";
import { childPath } from "./disk/disk.js";

/** A file or a folder on the disk, and the item that it stands for. Only `Baseline` changes one. */
export interface Tracked extends Readonly<Fields> {
  /** Names it in the stored state. The root's is 0. */
  readonly number: number;
  readonly parent: Tracked | undefined;
  readonly name: string;
  /** By name. Undefined for a file. */
  readonly children: ReadonlyMap<string, Tracked> | undefined;
}

export interface Fields {
  id: Id;
  /** Set for a concurrent version of the item, which lies beside the item's own file. */
  isExtraVersion: boolean;
  identity: string;
  /** The file's stamp when it had `hash`. Empty if it is known to have changed since. */
  stamp: string;
  /** The last bytes of it that the workspace knows of. Empty for a folder. */
  hash: string;
  executable: boolean;
  /**
   * Set while the item has newer contents than the file: the document's version when they last
   * agreed. An edit of the file is made against that.
   */
  behindSince: Version | undefined;
}

export const FOLDER_FIELDS = {
  isExtraVersion: false,
  stamp: "",
  hash: "",
  executable: false,
  behindSince: undefined,
};

/**
 * The disk as the mirror last knew it. Where the disk differs from this, someone has changed the disk.
 * Where the workspace differs from it, the disk has yet to follow.
 */
export class Baseline {
  readonly root: Tracked = {
    ...FOLDER_FIELDS,
    ...{ number: 0, id: ROOT, identity: "", parent: undefined, name: "", children: new Map() },
  };
  fileCount = 0;
  /** What was added, changed or forgotten, until the state has stored it. */
  readonly unsaved = new Set<Tracked>();
  /** The folders that were added, moved or forgotten, until the watcher has followed. */
  readonly unwatched = new Set<Tracked>();

  private readonly byKey = new Map<string, Tracked>([[ROOT, this.root]]);
  private readonly folders = new Map<string, Tracked>();
  private readonly extras = new Set<Tracked>();
  private lastNumber = 0;

  /** An item's own file or folder, or with `keyOf` one of its extra versions. */
  get(key: string): Tracked | undefined {
    return this.byKey.get(key);
  }

  has(tracked: Tracked): boolean {
    return this.byKey.get(keyOf(tracked)) === tracked;
  }

  all(): Iterable<Tracked> {
    return this.byKey.values();
  }

  /** Those of one item, or of all. */
  extraVersions(id?: Id): Tracked[] {
    return [...this.extras].filter((extra) => id === undefined || extra.id === id);
  }

  folderWith(identity: string): Tracked | undefined {
    return identity === "" ? undefined : this.folders.get(identity);
  }

  add(parent: Tracked, name: string, fields: Fields, number = this.lastNumber + 1): Tracked {
    const { id, isExtraVersion, identity, stamp, hash, executable, behindSince } = fields;
    const children = hash === "" ? new Map<string, Tracked>() : undefined;
    // Spelled out, so that V8 gives all of them one compact shape.
    const tracked = {
      number,
      parent,
      name,
      children,
      id,
      isExtraVersion,
      identity,
      stamp,
      hash,
      executable,
      behindSince,
    };
    this.lastNumber = Math.max(this.lastNumber, number);
    if (!children) this.fileCount++;
    this.link(tracked);
    return tracked;
  }

  update(tracked: Tracked, fields: Partial<Fields>): void {
    // These are the keys of Fields.
    const keys = Object.keys(fields) as (keyof Fields)[];
    if (keys.every((key) => fields[key] === tracked[key])) return;
    this.unlink(tracked);
    this.link(Object.assign(tracked, fields));
  }

  /** Whatever had that place must be moved or forgotten next. */
  move(tracked: Tracked, parent: Tracked, name: string): void {
    if (tracked.parent === parent && tracked.name === name) return;
    this.unlink(tracked);
    this.link(Object.assign(tracked, { parent, name }));
  }

  /** With all that it holds. */
  forget(tracked: Tracked): void {
    for (const each of subtree(tracked)) {
      if (!this.has(each)) continue;
      if (!each.children) this.fileCount--;
      this.unlink(each);
    }
  }

  private link(tracked: Tracked): void {
    childrenOf(tracked.parent)?.set(tracked.name, tracked);
    this.byKey.set(keyOf(tracked), tracked);
    if (tracked.children) this.folders.set(tracked.identity, tracked);
    if (tracked.isExtraVersion) this.extras.add(tracked);
    this.noteChange(tracked);
  }

  private unlink(tracked: Tracked): void {
    const siblings = childrenOf(tracked.parent);
    if (siblings?.get(tracked.name) === tracked) siblings.delete(tracked.name);
    this.byKey.delete(keyOf(tracked));
    this.extras.delete(tracked);
    if (this.folders.get(tracked.identity) === tracked) this.folders.delete(tracked.identity);
    this.noteChange(tracked);
  }

  private noteChange(tracked: Tracked): void {
    this.unsaved.add(tracked);
    if (tracked.children) this.unwatched.add(tracked);
  }
}

export function keyOf(entry: Pick<Fields, "id" | "isExtraVersion" | "hash">): string {
  return entry.isExtraVersion ? `${entry.hash} ${entry.id}` : entry.id;
}

export function pathOf(tracked: Tracked): string {
  return tracked.parent ? childPath(pathOf(tracked.parent), tracked.name) : "";
}

/** It and all that it holds, parents first. */
export function subtree(top: Tracked): Tracked[] {
  const all = [top];
  for (const { children } of all) for (const child of children?.values() ?? []) all.push(child);
  return all;
}

/** A name for it while another takes its place, as when two swap names. */
export function nameInTransit({ number }: Tracked): string {
  return `regraft-moving-${number}`;
}

function childrenOf(folder: Tracked | undefined): Map<string, Tracked> | undefined {
  // Every Tracked is made here, with a Map.
  return folder?.children as Map<string, Tracked> | undefined;
}
