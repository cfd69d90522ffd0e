/** What a workload needs of a CRDT library. Each one does it through its public API, its own way. */

export interface Library {
  /** `peer` is a small number that tells replicas apart. Without `saved`, the tree is empty. */
  tree(peer: number, saved?: Uint8Array): Tree;
  /** A list of numbers, made anew or loaded. */
  list(peer: number, content: number[] | Uint8Array): List;
}

export interface Replica {
  /** Makes the edits in `edit` one change. */
  change(edit: () => void): void;
  /** Marks the present. The function returned encodes the local changes since, as one update. */
  mark(): () => Uint8Array;
  apply(update: Uint8Array): void;
  save(): Uint8Array;
  /** A smaller form of `save`, if the library has one that is slower to load. */
  saveSmall?(): Uint8Array;
  /** Gives back memory that the garbage collector does not manage. */
  free?(): void;
}

export interface Item {
  readonly kind: "folder" | "file";
  readonly name: string;
}

/** The library's own name for an item, which is the same on every replica. */
export type Handle = string;

/** An item's name, and its parent's unless it is at the top. */
export type Entry = readonly [name: string, parent: string | undefined];

export interface Tree extends Replica {
  /** Adds an item at the end of a folder. `key` is unique, for libraries that generate no IDs. */
  add(parent: Handle | undefined, item: Item, key: number): Handle;
  /** Moves an item to the end of a folder. The caller has ruled out a local cycle. */
  move(item: Handle, parent: Handle): void;
  /** Like `change`, but returns that one change, as a live connection would send it. */
  changeLive(edit: () => void): Uint8Array;
  /** The whole tree, by way of the library's JSON. */
  read(): Entry[];
  names(): string[];
  parentOf(item: Handle): Handle | undefined;
  /** Every item's handle, by its name. Never timed. */
  handles(): Map<string, Handle>;
}

export interface List extends Replica {
  move(from: number, to: number): void;
  read(): readonly number[];
}

export type Edit = readonly [start: number, deleteCount: number, text: string];

export interface TextLibrary {
  /** One string, empty or loaded. */
  text(saved?: Uint8Array): Text;
}

export interface Text extends Pick<Replica, "save" | "saveSmall"> {
  change(edits: readonly Edit[]): void;
  read(): string;
}
