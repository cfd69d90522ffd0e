/** Parent pointers, and delete-plus-insert. Values are constants, which cost less than text. */
import { type ArrApi, Model, type ObjApi, Patch, s } from "json-joy/lib/json-crdt/index.js";
import type { Entry, Handle, Item, List, Replica, Text, Tree } from "./library.js";
import {
  deleteAndInsert,
  pointerEntries,
  pointerHandles,
  pointerTo,
  type PointerTree,
} from "./shapes.js";

/** Lower session IDs are reserved. */
const FIRST_SESSION = 0x10000;

class JoyReplica implements Replica {
  protected readonly model: Model;

  constructor(peer: number, content: object) {
    if (content instanceof Uint8Array) {
      this.model = Model.fromBinary(content);
      this.model.setSid(FIRST_SESSION + peer);
    } else {
      this.model = Model.create(undefined, FIRST_SESSION + peer);
      this.model.api.set(content);
    }
  }

  /** Edits gather in one patch until they are sent, which is much quicker than a patch for each. */
  change(edit: () => void): void {
    edit();
  }

  mark(): () => Uint8Array {
    this.model.api.flush();
    return () => this.model.api.flush().toBinary();
  }

  apply(update: Uint8Array): void {
    this.model.applyPatch(Patch.fromBinary(update));
  }

  save(): Uint8Array {
    return this.model.toBinary();
  }
}

class JoyTree extends JoyReplica implements Tree {
  private readonly items: ObjApi = this.model.api.obj([]);

  add(parent: Handle | undefined, { kind, name }: Item, key: number): Handle {
    const item = s.obj({ kind: s.con(kind), name: s.con(name), parent: s.con(pointerTo(parent)) });
    this.items.set({ [String(key)]: item });
    return String(key);
  }

  move(item: Handle, parent: Handle): void {
    this.items.obj([item]).set({ parent: pointerTo(parent) });
  }

  changeLive(edit: () => void): Uint8Array {
    const encode = this.mark();
    edit();
    return encode();
  }

  read(): Entry[] {
    return pointerEntries(this.view());
  }

  names(): string[] {
    return Object.values(this.view()).map(({ name }) => name);
  }

  parentOf(item: Handle): Handle | undefined {
    return (this.items.read([item, "parent"]) as number | null)?.toString();
  }

  handles(): Map<string, Handle> {
    return pointerHandles(this.view());
  }

  private view(): PointerTree {
    return this.model.view() as PointerTree;
  }
}

class JoyList extends JoyReplica implements List {
  private readonly list: ArrApi = this.model.api.arr([]);

  move(from: number, to: number): void {
    const value = this.list.get(from).view();
    this.list.del(from, 1);
    this.list.ins(to, [s.con(value)]);
  }

  read(): number[] {
    return this.model.view() as number[];
  }
}

export function tree(peer: number, saved?: Uint8Array): Tree {
  return new JoyTree(peer, saved ?? {});
}

export function list(peer: number, content: number[] | Uint8Array): List {
  return new JoyList(peer, Array.isArray(content) ? s.arr(content.map((n) => s.con(n))) : content);
}

export function text(saved?: Uint8Array): Text {
  const model = saved ? Model.fromBinary(saved) : Model.create(s.str(""), FIRST_SESSION);
  const { api } = model as Model;
  const string = api.str([]);
  const editable = {
    delete: (start: number, count: number) => string.del(start, count),
    insert: (start: number, inserted: string) => string.ins(start, inserted),
  };
  return {
    change(edits) {
      deleteAndInsert(editable, edits);
      api.flush();
    },
    read: () => string.view(),
    save: () => model.toBinary(),
  };
}
