/** Edits to the values of a JSON item. Each is one change, and a drag or a new key is a move. */
import type { Id, Json } from "../../crdt/index.js";
import { CommandError } from "../command-error.js";
import { checkPlace, type Place, throwIf, whyNotMove } from "../commands.js";
import { gapBefore, moveBefore } from "../element-edits.js";
import { fitName, whyNotName } from "../names.js";
import type { Workspace } from "../workspace.js";
import type { JsonTree } from "./json-tree.js";

/** In a map, each value needs a key. What is under that key already is replaced. */
export interface ValuePlace extends Place {
  readonly keys?: readonly string[];
}

export class JsonCommands {
  constructor(
    private readonly workspace: Workspace,
    private readonly tree: JsonTree,
  ) {}

  /** `wanted`, with a number after it if that or one of `claimed` is taken. */
  freeKey(map: Id, wanted: string, claimed: ReadonlySet<string> = new Set()): string {
    let key = wanted;
    for (let n = 2; this.tree.doc.get(map, key) ?? claimed.has(key); n++)
      key = fitName(wanted, "value", ` ${n}`);
    return key;
  }

  add(values: readonly Json[], place: ValuePlace, label = "adding a value"): Id[] {
    this.checkKeys(place);
    return this.insert(values, place, label);
  }

  copy(ids: readonly Id[], place: ValuePlace): Id[] {
    const values = ids.map((id) => this.tree.doc.toJSON(id));
    this.checkKeys(place, ids);
    return this.insert(values, place, `copying ${this.tree.describe(ids)}`);
  }

  /** False if they are there already. */
  move(ids: readonly Id[], place: ValuePlace): boolean {
    const { tree } = this;
    const { parent, before, keys } = place;
    this.checkMovable(ids);
    this.checkKeys(place, ids);
    checkPlace(tree, place);
    throwIf(whyNotMove(tree, ids, parent));
    return this.workspace.change(`moving ${tree.describe(ids)}`, (tx) => {
      if (!keys) return moveBefore(tree.doc, tx, ids, parent, before);
      const moves = ids.flatMap((id, at) =>
        tree.doc.get(parent, keys[at]) === id ? [] : [{ id, key: keys[at] }],
      );
      for (const { id, key } of moves) tx.move(id, parent, key);
      return moves.length > 0;
    });
  }

  remove(ids: readonly Id[]): void {
    this.checkMovable(ids);
    this.workspace.change(`deleting ${this.tree.describe(ids)}`, (tx) => {
      for (const id of ids) tx.remove(id);
    });
  }

  /** Puts `value` where `id` is, or was. Returns the new element. */
  set(id: Id, value: Json): Id {
    const { doc } = this.tree;
    const location = doc.location(id);
    if (!location) throw new CommandError("That is not a value.");
    const { object, key, state } = location;
    return this.workspace.change(`editing ${this.tree.describe([id])}`, (tx) =>
      // In a list, the index of a deleted value is now its neighbour's.
      typeof key === "number" && state === "trashed"
        ? tx.insert(object, key, value)
        : tx.put(object, key, value),
    );
  }

  /** Of the values that share a slot, keeps this one and deletes the others. */
  resolveConflict(kept: Id): void {
    const { doc } = this.tree;
    const location = doc.location(kept);
    if (!location || location.state === "trashed")
      throw new CommandError("Someone has just deleted that value.");
    const { object, key } = location;
    this.workspace.change(`settling ${this.tree.describe([kept])}`, (tx) => {
      // R4: a move to a key replaces all that is there, but one to an index replaces nothing.
      if (typeof key === "number") tx.delete(object, key);
      tx.move(kept, object, key);
    });
  }

  private insert(values: readonly Json[], place: ValuePlace, label: string): Id[] {
    const { parent, before, keys } = place;
    checkPlace(this.tree, place);
    throwIf(this.tree.whyNotHold(parent, "value"));
    const gap = keys ? 0 : gapBefore(this.tree.doc, parent, before);
    return this.workspace.change(label, (tx) =>
      values.map((value, at) =>
        keys ? tx.put(parent, keys[at], value) : tx.insert(parent, gap + at, value),
      ),
    );
  }

  /** Imported JSON can have keys of any length, and a value that is moved or copied may keep its own. */
  private checkKeys({ keys = [] }: ValuePlace, sources: readonly Id[] = []): void {
    for (const [at, key] of keys.entries()) {
      const source = sources.at(at);
      if (!source || key !== this.tree.keyOf(source)) throwIf(whyNotName(key, "value"));
    }
  }

  private checkMovable(ids: readonly Id[]): void {
    const { tree } = this;
    for (const id of ids) {
      if (!tree.doc.has(id) || tree.doc.isInTrash(id)) {
        throw new CommandError("Someone has just deleted or replaced that value.");
      }
      // It may have been cut from another JSON item.
      const isRoot = tree.parentOf(id) === this.workspace.itemAround(id);
      if (isRoot) throw new CommandError("The root stays where it is.");
    }
  }
}
