/** Loro's Tree, with ordered siblings as it has by default, and its MovableList. */
import { LoroDoc, type TreeID } from "loro-crdt";
import type { Entry, Handle, Item, List, Replica, Text, Tree } from "./library.js";
import { deleteAndInsert, nestedEntries } from "./shapes.js";

type Node = { id: TreeID; meta: Item; children: Node[] };

class LoroReplica implements Replica {
  protected readonly doc: LoroDoc;

  constructor(peer: number, saved: Uint8Array | undefined) {
    this.doc = saved ? LoroDoc.fromSnapshot(saved) : new LoroDoc();
    this.doc.setPeerId(peer);
  }

  change(edit: () => void): void {
    edit();
    this.doc.commit();
  }

  mark(): () => Uint8Array {
    const from = this.doc.oplogVersion();
    return () => this.doc.export({ mode: "update", from });
  }

  apply(update: Uint8Array): void {
    this.doc.import(update);
  }

  save(): Uint8Array {
    return this.doc.export({ mode: "snapshot" });
  }

  /** A snapshot holds the state as well, to load sooner. The history alone is smaller. */
  saveSmall(): Uint8Array {
    return this.doc.export({ mode: "update" });
  }

  free(): void {
    this.doc.free();
  }
}

class LoroTree extends LoroReplica implements Tree {
  private readonly tree = this.doc.getTree("tree");

  add(parent: Handle | undefined, { kind, name }: Item): Handle {
    const { id, data } = this.tree.createNode(parent as TreeID | undefined);
    data.set("kind", kind);
    data.set("name", name);
    return id;
  }

  move(item: Handle, parent: Handle): void {
    this.tree.move(item as TreeID, parent as TreeID);
  }

  changeLive(edit: () => void): Uint8Array {
    const encode = this.mark();
    this.change(edit);
    return encode();
  }

  read(): Entry[] {
    return nestedEntries(this.tree.toJSON() as Node[], (node) => node.meta.name);
  }

  names(): string[] {
    // One call for the whole tree is quicker than a call for each node, and takes no more memory.
    return this.nodes().map((node) => node.meta.name);
  }

  parentOf(item: Handle): Handle | undefined {
    return this.tree.getNodeByID(item as TreeID)?.parent()?.id;
  }

  handles(): Map<string, Handle> {
    return new Map(this.nodes().map((node) => [node.meta.name, node.id]));
  }

  private nodes(): Node[] {
    const nodes = this.tree.toJSON() as Node[];
    for (const node of nodes) nodes.push(...node.children);
    return nodes;
  }
}

class LoroList extends LoroReplica implements List {
  private readonly list = this.doc.getMovableList("list");

  constructor(peer: number, content: number[] | Uint8Array) {
    super(peer, content instanceof Uint8Array ? content : undefined);
    if (Array.isArray(content)) this.change(() => content.forEach((n) => this.list.push(n)));
  }

  move(from: number, to: number): void {
    this.list.move(from, to);
  }

  read(): number[] {
    return this.list.toJSON() as number[];
  }
}

export function tree(peer: number, saved?: Uint8Array): Tree {
  return new LoroTree(peer, saved);
}

export function list(peer: number, content: number[] | Uint8Array): List {
  return new LoroList(peer, content);
}

export function text(saved?: Uint8Array): Text {
  const doc = saved ? LoroDoc.fromSnapshot(saved) : new LoroDoc();
  const string = doc.getText("text");
  return {
    change(edits) {
      deleteAndInsert(string, edits);
      doc.commit();
    },
    read: () => string.toString(),
    save: () => doc.export({ mode: "snapshot" }),
    saveSmall: () => doc.export({ mode: "update" }),
  };
}
