import { EditError } from "./errors.js";
import { actionFor, type JsonInput, notJson } from "./json-input.js";
import type { Actor } from "./log/actors.js";
import { commit, measure } from "./log/commit.js";
import { ROOT_ROW, type Row } from "./log/opset.js";
import { NOW } from "./merge/placements.js";
import { Action, Target } from "./op-table.js";
import { checkOffset, quote, type Replica } from "./replica.js";
import { NONE } from "./table.js";
import { Run } from "./text/keystrokes.js";
import { type DocTransaction, ExactSplice } from "./transaction.js";
import type { Id, Metadata, Scalar, Splice } from "./types.js";

/** A caller's map or list, and how far its contents have been copied into the document. */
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
export class LocalChange implements DocTransaction {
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
    const winner = this.winnerAt(objectId, key);
    if (winner !== NONE) this.deleteElement(winner, true);
  }

  remove(elementId: Id): void {
    const { view } = this.open();
    const element = this.replica.element(elementId);
    if (element === ROOT_ROW) throw new EditError("bad-argument", "The root cannot be removed.");
    const placement = view.shown(element);
    if (placement !== NONE) this.deleteElement(element, view.winnerBeside(placement) === element);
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
    const conflicts = isWinner ? view.nextConflict(element) : NONE;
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

    if (conflicts !== NONE || overwritten !== NONE) {
      const replaced = new Set([...this.visibleFrom(conflicts), ...this.visibleFrom(overwritten)]);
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
    exact?: unknown,
  ): void {
    const { ops } = this.replica;
    const element = this.winnerAt(objectId, key);
    if (!ops.isString(element)) {
      throw new EditError("not-a-string", `${objectId} has no string at ${quote(key)}.`);
    }
    if (typeof text !== "string" || !Number.isInteger(deleteCount) || deleteCount < 0) {
      throw new EditError(
        "bad-argument",
        "A splice takes a start, a count from 0 up, and a string.",
      );
    }
    const splice =
      exact instanceof ExactSplice
        ? exact.splice
        : this.spliceAt(element, start, deleteCount, text);
    if (deleteCount === 0 && text === "") return;
    ops.addSplice(ops.stringLog(element), splice, Run.None, this.author);
    this.stamp();
    this.replica.showSplice(ops.last);
  }

  get isEmpty(): boolean {
    return this.replica.ops.last === this.before;
  }

  /** The bytes that it would take as a batch of its own. It must not be empty. */
  measure(metadata: Metadata | undefined): number {
    return measure(this.replica.history, this.author, (this.before + 1) as Row, metadata);
  }

  /** Adds the change to the history, unless it is empty. */
  commit(metadata: Metadata | undefined): void {
    this.isOpen = false;
    if (!this.isEmpty)
      commit(this.replica.history, this.author, (this.before + 1) as Row, metadata);
  }

  abort(): void {
    this.isOpen = false;
    this.replica.rollBackTo(this.before, this.author);
  }

  private open(): Replica {
    if (this.isOpen) return this.replica;
    throw new EditError("bad-moment", "This change has ended. Make edits inside its callback.");
  }

  /** The element at a key or an index, or NONE at a key that is not there. */
  private winnerAt(objectId: Id, key: string | number): Row {
    const { view } = this.open();
    const object = this.replica.object(objectId);
    return this.replica.isMapKey(object, key)
      ? view.atKey(object, key)
      : view.atIndex(object, checkIndex(key, view.lists.length(object) - 1));
  }

  private deleteElement(element: Row, isWinner: boolean): void {
    const { ops, view } = this.replica;
    ops.append(Action.Delete, Target.None, NONE, 0, 0);
    // R4: a slot's winner takes the slot's other values with it.
    if (isWinner) this.supersede(element);
    else ops.addPredecessor(view.shown(element));
    this.finishOperation();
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

  /** The placements of `element` and of the conflicting values that it hides. */
  private visibleFrom(element: Row): Row[] {
    const { view } = this.replica;
    const placements: Row[] = [];
    for (; element !== NONE; element = view.nextConflict(element))
      placements.push(view.shown(element));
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
      // Floyd's cycle detection: in a circular value, the path's end comes to equal its midpoint.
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
