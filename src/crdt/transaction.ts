import { EditError } from "./errors.js";
import { actionFor, type JsonInput, notJson } from "./json-input.js";
import type { Actor } from "./log/actors.js";
import { ROOT_ROW, type Row } from "./log/opset.js";
import { NOW } from "./merge/placements.js";
import { Action, Target } from "./op-table.js";
import { checkOffset, quote, type Replica } from "./replica.js";
import { NONE } from "./table.js";
import { Run } from "./text/keystrokes.js";
import type { Id, Metadata, Scalar, Splice } from "./types.js";

/** The edits of one change. Each takes effect at once; one that throws leaves no trace. */
export interface Transaction {
  /** Sets a map's key, or overwrites a list's index. Returns the new element's ID. */
  put(object: Id, key: string | number, value: JsonInput): Id;
  /** Inserts into a list, at an index from 0 to its length. Returns the new element's ID. */
  insert(list: Id, index: number, value: JsonInput): Id;
  /** Puts what is at a key or an index in the trash. A key that is not there is left alone. */
  delete(object: Id, key: string | number): void;
  /**
   * Moves an element, from anywhere including the trash, to a map's key or to the index that it is
   * to have in a list. Returns the ID of the move, for `Doc.fate`.
   */
  move(element: Id, destination: Id, key: string | number): Id;
  /**
   * Edits the string at a key or an index in place, so that concurrent edits of it merge. It keeps its
   * ID. Offsets are in UTF-16 units, and may not cut a surrogate pair.
   */
  splice(object: Id, key: string | number, start: number, deleteCount: number, text: string): void;
}

/** A map or list of the caller's whose contents are being copied in. */
interface Filling {
  readonly object: Row;
  readonly source: Readonly<Record<string | number, unknown>>;
  /** A map's keys; undefined for a list. */
  readonly keys: string[] | undefined;
  readonly length: number;
  done: number;
  previous: Row;
}

/** Turns a caller's edits into operations, by R4, R5 and R14. */
export class LocalChange implements Transaction {
  private readonly before: Row;
  private isOpen = true;

  constructor(
    private readonly replica: Replica,
    private readonly author: Actor,
  ) {
    this.before = replica.ops.last;
  }

  put(objectId: Id, key: string | number, value: JsonInput): Id {
    const { ops, view } = this.open();
    const object = this.replica.object(objectId);
    if (this.replica.isMapKey(object, key)) {
      return this.place(value, Target.Key, object, ops.internKey(key), view.atKey(object, key));
    }
    const position = view.lists.at(object, checkIndex(key, view.lists.length(object) - 1));
    const creator = view.lists.creator(position);
    return this.place(value, Target.Position, object, creator, view.lists.winner(position));
  }

  insert(listId: Id, index: number, value: JsonInput): Id {
    const { ops, view } = this.open();
    const list = this.replica.object(listId);
    if (ops.action(list) !== Action.MakeList || this.replica.isMapKey(list, index)) {
      throw new EditError("bad-key", `${listId} is a map. Use put to set one of its keys.`);
    }
    const anchor = this.anchorAt(list, checkIndex(index, view.lists.length(list)) - 1);
    return this.place(value, Target.Insert, list, anchor, NONE);
  }

  delete(objectId: Id, key: string | number): void {
    const { ops, view } = this.open();
    const object = this.replica.object(objectId);
    const winner = this.replica.isMapKey(object, key)
      ? view.atKey(object, key)
      : view.atIndex(object, checkIndex(key, view.lists.length(object) - 1));
    if (winner === NONE) return;
    ops.append(Action.Delete, Target.None, NONE, 0, 0);
    this.supersede(winner);
    this.finishOperation();
  }

  move(elementId: Id, destinationId: Id, key: string | number): Id {
    const { ops, view, placements } = this.open();
    const element = this.replica.element(elementId);
    const destination = this.replica.object(destinationId);
    if (element === ROOT_ROW) throw new EditError("cycle", "The root cannot be moved.");
    if (placements.encloses(element, destination, NOW)) {
      throw new EditError("cycle", `Moving ${elementId} into ${destinationId} would make a cycle.`);
    }

    // R4: a slot's winner takes the slot's other values with it, and a key's values are overwritten.
    const from = placements.current(element);
    const isWinner = view.winnerBeside(from) === element;
    const rivals = isWinner ? view.rival(element) : NONE;
    let overwritten: Row = NONE;

    if (this.replica.isMapKey(destination, key)) {
      overwritten = view.atKey(destination, key);
      ops.append(Action.Move, Target.Key, destination, ops.internKey(key), from);
    } else {
      // R5: the index counts as if the position that the element leaves empty were gone.
      const leavesGap = isWinner && ops.object(from) === destination;
      const index = checkIndex(key, view.lists.length(destination) - (leavesGap ? 1 : 0));
      const isPastGap = leavesGap && index > view.lists.indexOf(view.positionOf(from));
      const anchor = this.anchorAt(destination, isPastGap ? index : index - 1);
      ops.append(Action.Move, Target.Insert, destination, anchor, from);
    }

    if (rivals !== NONE || overwritten !== NONE) {
      const replaced = new Set([...this.visibleFrom(rivals), ...this.visibleFrom(overwritten)]);
      replaced.delete(from);
      for (const row of [...replaced].sort((a, b) => ops.compare(b, a))) ops.addPredecessor(row);
    }
    return ops.idOf(this.finishOperation());
  }

  splice(
    objectId: Id,
    key: string | number,
    start: number,
    deleteCount: number,
    text: string,
  ): void {
    const { ops, view } = this.open();
    const object = this.replica.object(objectId);
    const element = this.replica.isMapKey(object, key)
      ? view.atKey(object, key)
      : view.atIndex(object, checkIndex(key, view.lists.length(object) - 1));
    if (!ops.isString(element)) {
      throw new EditError("not-a-string", `${objectId} has no string at ${quote(key)}.`);
    }
    if (typeof text !== "string" || !Number.isInteger(deleteCount) || deleteCount < 0) {
      throw new EditError(
        "bad-argument",
        "A splice takes a start, a count from 0 up, and a string.",
      );
    }
    const splice = this.replica.preparedSplice ?? this.spliceAt(element, start, deleteCount, text);
    this.replica.preparedSplice = undefined;
    if (deleteCount === 0 && text === "") return;
    ops.addSplice(ops.stringLog(element), splice, Run.None, this.author);
    this.stamp();
    this.replica.showSplice(ops.last);
  }

  /** Adds the change to the history, unless it is empty. */
  commit(metadata: Metadata | undefined): void {
    const { ops, history } = this.replica;
    this.isOpen = false;
    if (ops.last === this.before) return;

    history.dependOnHeads(this.author);
    for (let op = (this.before + 1) as Row; op <= ops.last; op++) {
      this.dependOn(ops.object(op));
      if (ops.action(op) === Action.Splice) this.dependOnWriters(op);
      else if (ops.target(op) !== Target.Key) this.dependOn(ops.position(op));
      if (ops.action(op) === Action.Move) this.dependOn(ops.from(op));
      for (let edge = ops.firstEdge(op); edge <= ops.lastEdge(op); edge++) {
        this.dependOn(ops.predecessor(edge));
      }
    }
    history.commit(this.author, history.maxCounter + 1, ops.counter(ops.last), metadata);
  }

  abort(): void {
    this.isOpen = false;
    this.replica.rollBackTo(this.before, this.author);
  }

  private open(): Replica {
    if (this.isOpen) return this.replica;
    throw new EditError("bad-moment", "This change has ended. Make edits inside its callback.");
  }

  /** R12: a change may only name the operations of actors that its own has depended on directly. */
  private dependOn(row: Row): void {
    if (row === NONE) return;
    const { ops } = this.replica;
    this.dependOnCounter(ops.actorOf(row), ops.counter(row));
  }

  private dependOnCounter(actor: Actor, counter: number): void {
    if (this.author.mayName(actor, counter)) return;
    this.replica.history.dependOn(this.author, actor, actor.count);
  }

  private dependOnWriters(op: Row): void {
    const { parent, deleted } = this.replica.ops.splice(op);
    if (parent) this.dependOnWriter(op, parent.actor, parent.index);
    for (const { actor, index, length } of deleted)
      this.dependOnWriter(op, actor, index + length - 1);
  }

  private dependOnWriter(op: Row, name: string, index: number): void {
    if (name === this.author.name) return;
    const { ops } = this.replica;
    const actor = ops.actors.findOrAdd(name);
    this.dependOnCounter(actor, ops.stringLog(ops.object(op)).counterOf(actor, index));
  }

  private spliceAt(element: Row, start: number, deleteCount: number, text: string): Splice {
    const characters = this.replica.view.texts.of(element);
    checkOffset(start, characters.length);
    if (deleteCount > characters.length - start) {
      const count = characters.length - start;
      throw new EditError(
        "out-of-range",
        `Cannot delete ${deleteCount} units at ${start}: there are ${count}.`,
      );
    }
    if (
      characters.cutsPair(start) ||
      (deleteCount > 0 && characters.cutsPair(start + deleteCount))
    ) {
      throw new EditError("out-of-range", "That splice would cut a surrogate pair in half.");
    }
    return characters.spliceAt(this.author.name, start, deleteCount, text);
  }

  /** The position at `index`, as an anchor. Index -1 is the head. */
  private anchorAt(list: Row, index: number): Row {
    const { lists } = this.replica.view;
    return index < 0 ? NONE : lists.creator(lists.at(list, index));
  }

  /** The placements of `element` and of the rivals after it. */
  private visibleFrom(element: Row): Row[] {
    const { view } = this.replica;
    const placements: Row[] = [];
    for (; element !== NONE; element = view.rival(element)) placements.push(view.shown(element));
    return placements;
  }

  /** R4: makes all that is visible in `winner`'s slot a predecessor of the newest operation. */
  private supersede(winner: Row): void {
    if (winner === NONE) return;
    for (const placement of this.visibleFrom(winner)) this.replica.ops.addPredecessor(placement);
  }

  private place(value: unknown, target: Target, object: Row, slot: number, winner: Row): Id {
    const { ops } = this.replica;
    const before = ops.last;
    const { recorder } = this.replica;
    const patchCount = recorder?.patches.length ?? 0;
    const element = this.create(value, target, object, slot, winner);
    if (!ops.isObject(element)) return ops.idOf(element);
    // The object's own patch will carry its contents.
    this.replica.recorder = undefined;
    try {
      this.fill(element, value);
      recorder?.refill(patchCount, element);
    } catch (error) {
      this.replica.rollBackTo(before, this.author);
      recorder?.patches.splice(patchCount);
      throw error;
    } finally {
      this.replica.recorder = recorder;
    }
    return ops.idOf(element);
  }

  /** One `put` or `make`. */
  private create(value: unknown, target: Target, object: Row, slot: number, winner: Row): Row {
    const { ops } = this.replica;
    const action = actionFor(value);
    // `actionFor` has just checked that the value of a `put` is a scalar.
    const content = action === Action.Put ? ops.values.add(value as Scalar) : 0;
    ops.append(action, target, object, slot, content);
    this.supersede(winner);
    return this.finishOperation();
  }

  /** Copies a value's contents into the new object, depth first and without recursion. */
  private fill(object: Row, value: unknown): void {
    const { ops } = this.replica;
    const path = [startFilling(object, value)];
    while (path.length > 0) {
      const filling = path[path.length - 1];
      if (filling.done === filling.length) {
        path.pop();
        continue;
      }
      const key = filling.keys?.[filling.done];
      const child = filling.source[key ?? filling.done];
      filling.done++;
      filling.previous =
        key === undefined
          ? this.create(child, Target.Insert, filling.object, filling.previous, NONE)
          : this.create(child, Target.Key, filling.object, ops.internKey(key), NONE);
      if (!ops.isObject(filling.previous)) continue;
      // A value that holds itself repeats along the path, and so in time meets its own midpoint.
      if (child === path[path.length >> 1].source) throw notJson("A value that contains itself");
      path.push(startFilling(filling.previous, child));
    }
  }

  private finishOperation(): Row {
    const { ops } = this.replica;
    this.stamp();
    this.replica.integrateAfter((ops.last - 1) as Row);
    return ops.last;
  }

  private stamp(): void {
    const { ops, history } = this.replica;
    ops.stamp(this.author, history.maxCounter + ops.last - this.before);
  }
}

function startFilling(object: Row, value: unknown): Filling {
  // Only arrays and plain objects make objects.
  const source = value as Filling["source"];
  const keys = Array.isArray(source) ? undefined : Object.keys(source);
  const length = (keys ?? (value as unknown[])).length;
  return { object, source, keys, length, done: 0, previous: NONE };
}

function checkIndex(index: number, greatest: number): number {
  if (index >= 0 && index <= greatest) return index;
  const range = greatest < 0 ? "the list is empty" : `it must be from 0 to ${greatest}`;
  throw new EditError("out-of-range", `Index ${index} is out of range: ${range}.`);
}
