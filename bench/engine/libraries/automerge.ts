/** Parent pointers, and delete-plus-insert. Strings are immutable ones, which cost less than text. */
import * as A from "@automerge/automerge";
import type { Entry, Handle, Item, List, Replica, Tree } from "./library.js";
import { pointerTo } from "./shapes.js";

type Node = { kind: A.ImmutableString; name: A.ImmutableString; parent: number | null };

class AutomergeReplica<Content extends Record<string, unknown>> implements Replica {
  protected doc: A.Doc<Content>;
  protected draft!: Content;

  constructor(peer: number, content: Content | Uint8Array) {
    const actor = String(peer).padStart(32, "0");
    this.doc = content instanceof Uint8Array ? A.load(content, actor) : A.from(content, actor);
  }

  change(edit: () => void): void {
    this.doc = A.change(this.doc, (draft) => {
      this.draft = draft;
      edit();
    });
  }

  mark(): () => Uint8Array {
    const heads = A.getHeads(this.doc);
    return () => A.saveSince(this.doc, heads);
  }

  apply(update: Uint8Array): void {
    this.doc = A.loadIncremental(this.doc, update);
  }

  save(): Uint8Array {
    return A.save(this.doc);
  }

  free(): void {
    A.free(this.doc);
  }
}

class AutomergeTree extends AutomergeReplica<{ items: Record<Handle, Node> }> implements Tree {
  add(parent: Handle | undefined, { kind, name }: Item, key: number): Handle {
    this.draft.items[key] = {
      kind: new A.ImmutableString(kind),
      name: new A.ImmutableString(name),
      parent: pointerTo(parent),
    };
    return String(key);
  }

  move(item: Handle, parent: Handle): void {
    this.draft.items[item].parent = pointerTo(parent);
  }

  changeLive(edit: () => void): Uint8Array {
    this.change(edit);
    return A.getLastLocalChange(this.doc) as Uint8Array;
  }

  read(): Entry[] {
    const { items } = this.doc;
    return Object.values(items).map(({ name, parent }) => [
      name.val,
      parent === null ? undefined : items[parent].name.val,
    ]);
  }

  names(): string[] {
    return Object.values(this.doc.items).map(({ name }) => name.val);
  }

  parentOf(item: Handle): Handle | undefined {
    return this.doc.items[item].parent?.toString();
  }

  handles(): Map<string, Handle> {
    return new Map(Object.entries(this.doc.items).map(([key, { name }]) => [name.val, key]));
  }
}

class AutomergeList extends AutomergeReplica<{ list: number[] }> implements List {
  move(from: number, to: number): void {
    const { list } = this.draft;
    const value = list[from];
    A.deleteAt(list, from);
    A.insertAt(list, to, value);
  }

  read(): number[] {
    return this.doc.list;
  }
}

export function tree(peer: number, saved?: Uint8Array): Tree {
  return new AutomergeTree(peer, saved ?? { items: {} });
}

export function list(peer: number, content: number[] | Uint8Array): List {
  return new AutomergeList(peer, content instanceof Uint8Array ? content : { list: content });
}
