/** The app's own shape: an item is a map of `kind`, `name` and, for a folder, a `children` list. */
import { Doc, type Id, ROOT, type Transaction } from "../../../src/crdt/index.js";
import type { Entry, Handle, Item, List, Replica, Text, Tree } from "./library.js";
import { nestedEntries } from "./shapes.js";

type Node = { name: string; children?: Node[] };

class RegraftReplica implements Replica {
  protected readonly doc: Doc;
  protected tx!: Transaction;

  constructor(peer: number, content: number[] | Uint8Array) {
    // As long as the random actors that the app uses.
    this.doc = new Doc({ actor: `replica-${String(peer).padStart(4, "0")}` });
    if (content instanceof Uint8Array) this.doc.apply(content);
    else this.doc.change((tx) => tx.put(ROOT, "children", content));
  }

  change(edit: () => void): void {
    this.doc.change((tx) => {
      this.tx = tx;
      edit();
    });
  }

  mark(): () => Uint8Array {
    const version = this.doc.version();
    return () => this.doc.changesSince(version);
  }

  apply(update: Uint8Array): void {
    this.doc.apply(update);
  }

  save(): Uint8Array {
    return this.doc.save();
  }

  protected childrenOf(folder: Handle = ROOT): Id {
    return this.doc.get(folder as Id, "children") as Id;
  }
}

class RegraftTree extends RegraftReplica implements Tree {
  add(parent: Handle | undefined, { kind, name }: Item): Handle {
    const list = this.childrenOf(parent);
    const end = this.doc.length(list);
    return this.tx.insert(
      list,
      end,
      kind === "file" ? { kind, name } : { kind, name, children: [] },
    );
  }

  move(item: Handle, parent: Handle): void {
    const list = this.childrenOf(parent);
    const isThere = this.doc.parent(item as Id) === list;
    this.tx.move(item as Id, list, this.doc.length(list) - (isThere ? 1 : 0));
  }

  changeLive(edit: () => void): Uint8Array {
    const encode = this.mark();
    this.change(edit);
    return encode();
  }

  read(): Entry[] {
    return nestedEntries(this.doc.value(ROOT, "children") as Node[], (node) => node.name);
  }

  names(): string[] {
    const names: string[] = [];
    this.forEachItem(ROOT, (item) => names.push(this.doc.value(item, "name") as string));
    return names;
  }

  parentOf(item: Handle): Handle | undefined {
    const folder = this.doc.parent(this.doc.parent(item as Id) as Id);
    return folder === ROOT ? undefined : folder;
  }

  handles(): Map<string, Handle> {
    const handles = new Map<string, Handle>();
    this.forEachItem(ROOT, (item) => handles.set(this.doc.value(item, "name") as string, item));
    return handles;
  }

  private forEachItem(folder: Id, visit: (item: Id) => void): void {
    const list = this.doc.get(folder, "children");
    if (!list) return;
    for (const item of this.doc.children(list)) {
      visit(item);
      this.forEachItem(item, visit);
    }
  }
}

class RegraftList extends RegraftReplica implements List {
  private readonly list = this.childrenOf();

  move(from: number, to: number): void {
    this.tx.move(this.doc.get(this.list, from) as Id, this.list, to);
  }

  read(): number[] {
    return this.doc.toJSON(this.list) as number[];
  }
}

export function tree(peer: number, saved?: Uint8Array): Tree {
  return new RegraftTree(peer, saved ?? []);
}

export function list(peer: number, content: number[] | Uint8Array): List {
  return new RegraftList(peer, content);
}

export function text(saved?: Uint8Array): Text {
  const doc = saved ? Doc.load(saved) : new Doc();
  if (!saved) doc.change((tx) => tx.put(ROOT, "text", ""));
  return {
    change: (edits) =>
      doc.change((tx) => {
        for (const edit of edits) tx.splice(ROOT, "text", edit[0], edit[1], edit[2]);
      }),
    read: () => doc.value(ROOT, "text") as string,
    save: () => doc.save(),
  };
}
