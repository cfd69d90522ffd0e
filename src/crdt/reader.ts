import { EditError } from "./errors.js";
import { ROOT_ROW, type Row } from "./log/opset.js";
import { Fate, NOW } from "./merge/placements.js";
import { Action } from "./op-table.js";
import { checkOffset, quote, type Replica } from "./replica.js";
import type { Frozen, IdOf, IfShaped, KeyIn, Plain, Read, Stored, ValueOf } from "./shape.js";
import { NONE } from "./table.js";
import { formatPosition, parsePosition, type Side, type TextPosition } from "./text/positions.js";
import { type Id, type Json, type MoveFate, type Naming, ROOT } from "./types.js";
import { toJson } from "./view/to-json.js";

/** Where an element is, or was when it was trashed. */
export interface Location {
  readonly object: Id;
  /** Its key, or its index. One that does not show has the index at which it would. */
  readonly key: string | number;
  /** Whether JSON shows it there, a greater value hides it (R11), or it was removed (R6). */
  readonly state: "shown" | "hidden" | "trashed";
}

/** The reading half of a document. Inside a change, reads see its edits so far. */
export class DocReader<Shape = unknown> {
  /** `ROOT`, with the document's shape as its type. */
  readonly root: Id & Naming<Shape> = ROOT;

  protected constructor(
    /** @internal */
    protected replica: Replica,
  ) {}

  /** @internal */
  static replicaOf(reader: DocReader): Replica {
    return reader.replica;
  }

  /** The document, or one element, as plain JSON. A map's keys come sorted. */
  toJSON<Element extends Id = Id<Shape>>(
    id?: Element,
  ): IfShaped<Shape, Plain<ValueOf<Element>>, Json>;
  toJSON(id: Id = ROOT): unknown {
    const { ops, view } = this.replica;
    // `JSON.stringify(doc)` passes an empty key.
    return toJson(ops, view, id === "" ? ROOT_ROW : this.replica.element(id));
  }

  /**
   * As `toJSON`, but deeply frozen, and the maps and lists that have not changed are `===` those of
   * the last snapshot. It costs only the width of those that have. `idOf` gives a part's ID.
   */
  snapshot<Element extends Id = Id<Shape>>(
    id?: Element,
  ): IfShaped<Shape, Frozen<ValueOf<Element>>, Frozen>;
  snapshot(id: Id = ROOT): unknown {
    return this.replica.snapshots.read(this.replica.element(id));
  }

  /** The element at a map's key or a list's index. */
  get<Parent extends Id, Key extends KeyIn<Shape, Parent>>(
    object: Parent,
    key: Key,
  ): IfShaped<Shape, IdOf<Read<ValueOf<Parent>, Key>>, Id | undefined>;
  get(object: Id, key: string | number): Id | undefined {
    const winner = this.winnerAt(object, key);
    return winner === NONE ? undefined : this.replica.ops.idOf(winner);
  }

  /** The JSON at a map's key or a list's index. */
  value<Parent extends Id, Key extends KeyIn<Shape, Parent>>(
    object: Parent,
    key: Key,
  ): IfShaped<Shape, Plain<Read<ValueOf<Parent>, Key>, Json | undefined>, Json | undefined>;
  value(object: Id, key: string | number): unknown {
    const winner = this.winnerAt(object, key);
    return winner === NONE ? undefined : toJson(this.replica.ops, this.replica.view, winner);
  }

  /** The concurrent values that the one from `get` hides, greatest first. */
  conflicts<Parent extends Id, Key extends KeyIn<Shape, Parent>>(
    object: Parent,
    key: Key,
  ): IfShaped<Shape, Id<Stored<ValueOf<Parent>, Key>>, Id>[];
  conflicts(object: Id, key: string | number): Id[] {
    const { ops, view } = this.replica;
    const ids: Id[] = [];
    let element = view.nextConflict(this.winnerAt(object, key));
    for (; element !== NONE; element = view.nextConflict(element)) ids.push(ops.idOf(element));
    return ids;
  }

  /** Whether `id` names an element here, be it in the document or in the trash. */
  has(id: string): id is Id {
    return this.replica.findElement(id) !== undefined;
  }

  typeOf(element: Id): "map" | "list" | "scalar" {
    const action = this.replica.ops.action(this.replica.element(element));
    return action === Action.MakeMap ? "map" : action === Action.MakeList ? "list" : "scalar";
  }

  /** A map's keys, sorted. A list has none. */
  keys(object: Id): string[] {
    const { ops, view } = this.replica;
    const row = this.replica.object(object);
    if (ops.action(row) === Action.MakeList) return [];
    return view.maps.filled(row).map((slot) => view.maps.keyOf(slot));
  }

  /** A list's elements in order, or a map's in the order of its keys. */
  children<Parent extends Id>(object: Parent): IfShaped<Shape, Id<Stored<ValueOf<Parent>>>, Id>[];
  children(object: Id): Id[] {
    const { ops, view } = this.replica;
    return view.children(this.replica.object(object)).map((row) => ops.idOf(row));
  }

  /** How many elements a list has, or how many keys a map has. */
  length(object: Id): number {
    const { ops, view } = this.replica;
    const row = this.replica.object(object);
    const isList = ops.action(row) === Action.MakeList;
    return isList ? view.lists.length(row) : view.maps.filled(row).length;
  }

  /** The object that holds an element. The root has none, and nor has a trashed element. */
  parent(element: Id): Id | undefined {
    const { ops, view } = this.replica;
    const shown = view.shown(this.replica.element(element));
    return shown === NONE ? undefined : ops.idOf(ops.object(shown));
  }

  /** Undefined for the root. Beware that the last places of trashed elements can form a loop. */
  location(element: Id): Location | undefined {
    const { ops, view, placements } = this.replica;
    const row = this.replica.element(element);
    if (row === ROOT_ROW) return undefined;
    const placement = placements.current(row);
    const key = view.keyOf(placement);
    const visibility = view.winnerBeside(placement) === row ? "shown" : "hidden";
    const state = view.shown(row) === NONE ? "trashed" : visibility;
    return { object: ops.idOf(ops.object(placement)), key, state };
  }

  /** Whether `element` is `ancestor` or is inside it. Moving `ancestor` there would be a cycle. */
  contains(ancestor: Id, element: Id): boolean {
    const { ops, view, placements } = this.replica;
    const outer = this.replica.element(ancestor);
    const inner = this.replica.element(element);
    if (ops.isObject(inner) || inner === outer) return placements.encloses(outer, inner, NOW);
    const shown = view.shown(inner);
    return shown !== NONE && placements.encloses(outer, ops.object(shown), NOW);
  }

  /** R6: whether the element is trashed, or is inside one that is. */
  isInTrash(element: Id): boolean {
    return !this.contains(ROOT, element);
  }

  /** Every element that was deleted or overwritten. What they hold is not listed. Scans the OpSet. */
  trash(): Id[] {
    const { ops, view } = this.replica;
    const trashed: Row[] = [];
    for (let row = 1 as Row; row <= ops.last; row++) {
      if (ops.isElement(row) && view.shown(row) === NONE) trashed.push(row);
    }
    return trashed.sort((a, b) => ops.compare(a, b)).map((row) => ops.idOf(row));
  }

  /** Whether a move stands, has lost or was rejected. A change that arrives late can alter it. */
  fate(move: Id): MoveFate {
    const row = this.replica.ops.rowOf(move);
    if (row === undefined || this.replica.ops.action(row) !== Action.Move) {
      throw new EditError("unknown-id", `${quote(move)} is not the ID of a move in this document.`);
    }
    const fate = this.replica.placements.fate(row);
    return fate === Fate.Standing ? "standing" : fate === Fate.Lost ? "lost" : "rejected";
  }

  /** The element that a `put`, `make` or `move` places. */
  elementOf(placement: Id): Id {
    const { ops } = this.replica;
    const row = ops.rowOf(placement);
    if (row === undefined || !ops.isPlacement(row)) {
      throw new EditError("unknown-id", `${quote(placement)} places nothing in this document.`);
    }
    return ops.idOf(ops.element(row));
  }

  /** R3: the `put`, `make` or `move` that is an element's current placement. The root has none. */
  placementOf(element: Id): Id | undefined {
    const row = this.replica.element(element);
    const { ops, placements } = this.replica;
    return row === ROOT_ROW ? undefined : ops.idOf(placements.current(row));
  }

  /** What shows in the slot where an element is or last was: itself, or what has replaced it. */
  occupantOf(element: Id): Id | undefined {
    const row = this.replica.element(element);
    const { ops, view, placements } = this.replica;
    if (row === ROOT_ROW) return undefined;
    const placement = placements.current(row);
    // A placement that one batch both made and replaced has never shown, and does not know its slot.
    const key = view.keyOf(placement);
    const winner =
      typeof key === "string"
        ? view.atKey(ops.object(placement), key)
        : view.winnerBeside(placement);
    return winner === NONE ? undefined : ops.idOf(winner);
  }

  /**
   * Names an offset in a string by the character before or after it, so that it stays put while others
   * edit, and even once that character is deleted.
   */
  textPosition(element: Id, offset: number, sticksTo: Side = "before"): TextPosition {
    const text = this.replica.view.texts.of(this.replica.string(element));
    checkOffset(offset, text.length);
    const at = sticksTo === "after" ? offset : offset - 1;
    const character = at >= 0 && at < text.length ? text.characterAt(at) : undefined;
    return formatPosition(element, sticksTo, character);
  }

  /** Where a position is now. Undefined if it is no position, or names what has not arrived yet. */
  resolveText(position: string): { element: Id; offset: number } | undefined {
    const anchor = parsePosition(position);
    if (!anchor || !this.has(anchor.element)) return undefined;
    const { element, sticksTo, character } = anchor;
    const row = this.replica.element(element);
    if (!this.replica.ops.isString(row)) return undefined;
    const text = this.replica.view.texts.of(row);
    if (!character) return { element, offset: sticksTo === "after" ? text.length : 0 };
    if (!text.has(character)) return undefined;
    return { element, offset: text.offsetOf(character, sticksTo === "after" ? "before" : "after") };
  }

  private winnerAt(objectId: Id, key: string | number): Row {
    const { view } = this.replica;
    const object = this.replica.object(objectId);
    return this.replica.isMapKey(object, key) ? view.atKey(object, key) : view.atIndex(object, key);
  }
}
