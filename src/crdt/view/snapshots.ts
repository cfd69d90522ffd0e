import { EditError } from "../errors.js";
import type { JsonInput } from "../json-input.js";
import { type OpSet, ROOT_ROW, type Row } from "../log/opset.js";
import { Action } from "../op-table.js";
import { NONE } from "../table.js";
import type { Id } from "../types.js";
import type { View, ViewCache } from "./view.js";

type Container = Extract<JsonInput, object>;

const ids = new WeakMap<object, Id>();

/** The ID of a map or list that is part of a snapshot. */
export function idOf<Part extends object>(part: Part): Id<Part>;
export function idOf(part: object): Id {
  const id = ids.get(part);
  if (id) return id;
  throw new EditError("bad-argument", "idOf takes a map or a list from a snapshot, not a copy.");
}

/**
 * The frozen JSON of maps and lists, cached by row.
 *
 * If an object is in `current`, so are all the objects that it shows. An edit therefore invalidates
 * upwards only as far as the first object that is not, and a read rebuilds downwards only those.
 */
export class Snapshots implements ViewCache {
  /** The last value of each object, even an outdated one: it is used again if it turns out the same. */
  private readonly values = new Map<Row, Container>();
  private readonly current = new Set<Row>();

  constructor(
    private readonly ops: OpSet,
    private readonly view: View,
  ) {}

  /** It does not recurse, since merges can nest to any depth. */
  read(element: Row): JsonInput {
    const outdated = this.isOutdated(element) ? [element] : [];
    const children: Row[][] = [];
    for (const object of outdated) {
      const rows = this.view.children(object);
      children.push(rows);
      for (const row of rows) if (this.isOutdated(row)) outdated.push(row);
    }
    // Backwards, each object comes after all that it holds.
    for (let at = outdated.length - 1; at >= 0; at--) this.rebuild(outdated[at], children[at]);
    return this.valueOf(element);
  }

  invalidate(object: Row): void {
    while (this.current.delete(object) && object !== ROOT_ROW) {
      const placement = this.view.shown(object);
      if (placement !== NONE) object = this.ops.object(placement);
    }
  }

  forget(row: Row): void {
    this.current.delete(row);
    this.values.delete(row);
  }

  /** After `Doc.reset`: takes the old history's values, so that unchanged parts keep their identity. */
  inherit(old: Snapshots): void {
    for (const value of old.values.values()) {
      const row = this.ops.rowOf(ids.get(value));
      if (row !== undefined && this.ops.isObject(row)) this.values.set(row, value);
    }
  }

  private isOutdated(element: Row): boolean {
    return this.ops.isObject(element) && !this.current.has(element);
  }

  private valueOf(element: Row): JsonInput {
    return this.values.get(element) ?? this.view.texts.valueOf(element);
  }

  private rebuild(object: Row, children: Row[]): void {
    const { ops, view } = this;
    const items = children.map((child) => this.valueOf(child));
    // Unlike an assignment, `fromEntries` takes `__proto__` as an ordinary key.
    const value: Container =
      ops.action(object) === Action.MakeList
        ? items
        : Object.fromEntries(children.map((child, at) => [ops.key(view.shown(child)), items[at]]));
    const old = this.values.get(object);
    this.current.add(object);
    if (old && haveSameContents(old, value)) return;
    this.values.set(object, Object.freeze(value));
    ids.set(value, ops.idOf(object));
  }
}

function haveSameContents(a: Container, b: Container): boolean {
  if (Array.isArray(a)) return Array.isArray(b) && areSame(a, b);
  const haveSameKeys = !Array.isArray(b) && areSame(Object.keys(a), Object.keys(b));
  return haveSameKeys && areSame(Object.values(a), Object.values(b));
}

function areSame(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((item, at) => Object.is(item, b[at]));
}
