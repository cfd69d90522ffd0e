/** Parent pointers, and delete-plus-insert. */
import * as Y from "yjs";
import type { Entry, Handle, Item, List, Replica, Text, Tree } from "./library.js";
import { deleteAndInsert, pointerEntries, pointerHandles, pointerTo } from "./shapes.js";

class YjsReplica implements Replica {
  protected readonly doc = new Y.Doc();

  constructor(peer: number, saved: Uint8Array | undefined) {
    this.doc.clientID = peer;
    if (saved) Y.applyUpdate(this.doc, saved);
  }

  change(edit: () => void): void {
    this.doc.transact(edit);
  }

  mark(): () => Uint8Array {
    const vector = Y.encodeStateVector(this.doc);
    return () => Y.encodeStateAsUpdate(this.doc, vector);
  }

  apply(update: Uint8Array): void {
    Y.applyUpdate(this.doc, update);
  }

  save(): Uint8Array {
    return Y.encodeStateAsUpdate(this.doc);
  }

  saveSmall(): Uint8Array {
    return Y.encodeStateAsUpdateV2(this.doc);
  }
}

class YjsTree extends YjsReplica implements Tree {
  private readonly items = this.doc.getMap<Y.Map<string | number | null>>("items");

  add(parent: Handle | undefined, { kind, name }: Item, key: number): Handle {
    const item = this.items.set(String(key), new Y.Map<string | number | null>());
    item.set("kind", kind);
    item.set("name", name);
    item.set("parent", pointerTo(parent));
    return String(key);
  }

  move(item: Handle, parent: Handle): void {
    this.items.get(item)?.set("parent", pointerTo(parent));
  }

  changeLive(edit: () => void): Uint8Array {
    let update: Uint8Array = new Uint8Array();
    this.doc.once("update", (bytes) => (update = bytes));
    this.change(edit);
    return update;
  }

  read(): Entry[] {
    return pointerEntries(this.items.toJSON());
  }

  names(): string[] {
    const names: string[] = [];
    this.items.forEach((item) => names.push(item.get("name") as string));
    return names;
  }

  parentOf(item: Handle): Handle | undefined {
    return this.items.get(item)?.get("parent")?.toString();
  }

  handles(): Map<string, Handle> {
    return pointerHandles(this.items.toJSON());
  }
}

class YjsList extends YjsReplica implements List {
  private readonly list = this.doc.getArray<number>("list");

  constructor(peer: number, content: number[] | Uint8Array) {
    super(peer, content instanceof Uint8Array ? content : undefined);
    if (Array.isArray(content)) this.list.push(content);
  }

  move(from: number, to: number): void {
    const value = this.list.get(from);
    this.list.delete(from);
    this.list.insert(to, [value]);
  }

  read(): number[] {
    return this.list.toArray();
  }
}

export function tree(peer: number, saved?: Uint8Array): Tree {
  return new YjsTree(peer, saved);
}

export function list(peer: number, content: number[] | Uint8Array): List {
  return new YjsList(peer, content);
}

export function text(saved?: Uint8Array): Text {
  const doc = new Y.Doc();
  if (saved) Y.applyUpdate(doc, saved);
  const string = doc.getText("text");
  return {
    change: (edits) => doc.transact(() => deleteAndInsert(string, edits)),
    read: () => string.toJSON(),
    save: () => Y.encodeStateAsUpdate(doc),
    saveSmall: () => Y.encodeStateAsUpdateV2(doc),
  };
}
