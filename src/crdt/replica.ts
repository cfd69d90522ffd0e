import { EditError } from "./errors.js";
import type { Actor } from "./log/actors.js";
import { History } from "./log/history.js";
import { Inbox } from "./log/inbox.js";
import { OpSet, type Row } from "./log/opset.js";
import type { Placements } from "./merge/placements.js";
import { RestoreApplyReapply, type Validity } from "./merge/validity.js";
import { Action } from "./op-table.js";
import type { Id } from "./types.js";
import type { PatchRecorder } from "./view/patches.js";
import { Snapshots } from "./view/snapshots.js";
import { View } from "./view/view.js";

const MANY_OPERATIONS = 1024;

export type ValidityFactory = (ops: OpSet) => Validity;

/**
 * The parts of a document, wired together. Data flows one way: batches and edits add operations to
 * the log, validity decides what they do, and the view shows the result.
 */
export class Replica {
  readonly ops = new OpSet();
  readonly history = new History(this.ops);
  readonly inbox = new Inbox(this.history);
  readonly placements: Placements;
  readonly view: View;
  /** Set during a `change` or `apply` if a subscriber has asked for patches. */
  recorder: PatchRecorder | undefined = undefined;
  private readonly validity: Validity;
  private snapshotCache: Snapshots | undefined = undefined;

  constructor(createValidity: ValidityFactory = (ops) => new RestoreApplyReapply(ops)) {
    this.validity = createValidity(this.ops);
    this.placements = this.validity.placements;
    this.view = new View(this.ops, this.placements);
  }

  /** Made on first use, so that a document without snapshots has nothing to invalidate. */
  get snapshots(): Snapshots {
    return (this.view.cache = this.snapshotCache ??= new Snapshots(this.ops, this.view));
  }

  /** For a replica that replaces `old`. */
  inheritSnapshots(old: Replica): void {
    if (old.snapshotCache) this.snapshots.inherit(old.snapshotCache);
  }

  /** Applies the operations that were added after `row`. */
  integrateAfter(row: Row): void {
    const { ops, view, recorder } = this;
    const first = (row + 1) as Row;
    this.validity.update(first);
    if (ops.last - row > MANY_OPERATIONS) view.reserve(first);
    if (ops.splices.length > 0) {
      for (let op = first; op <= ops.last; op++)
        if (ops.action(op) === Action.Splice) this.showSplice(op);
    }
    if (recorder) recorder.updateView(first);
    else view.update();
  }

  /** R15: a splice is always valid, so it goes straight to the view. */
  showSplice(op: Row): void {
    this.view.splice(op, this.recorder?.listenTo(this.ops.object(op)));
  }

  /** Takes back the uncommitted operations that `author` added after `row`. */
  rollBackTo(row: Row, author: Actor): void {
    if (row === this.ops.last) return;
    for (let op = this.ops.last; op > row; op--) {
      this.validity.retract(op);
      this.view.retract(op);
    }
    this.ops.discardAfter(row, author);
  }

  findElement(id: unknown): Row | undefined {
    const row = this.ops.rowOf(id);
    return row !== undefined && this.ops.isElement(row) ? row : undefined;
  }

  /** The element that a caller means by `id`. */
  element(id: Id): Row {
    const row = this.findElement(id);
    if (row !== undefined) return row;
    throw new EditError("unknown-id", `${quote(id)} is not the ID of an element of this document.`);
  }

  /** The map or list that a caller means by `id`. */
  object(id: Id): Row {
    const row = this.element(id);
    if (!this.ops.isObject(row)) {
      throw new EditError("not-an-object", `${id} is a scalar, where a map or a list is needed.`);
    }
    return row;
  }

  /** The string that a caller means by `id`. */
  string(id: Id): Row {
    const row = this.element(id);
    if (this.ops.isString(row)) return row;
    throw new EditError("not-a-string", `${id} is not a string.`);
  }

  /** Whether `key` is a map's key, as opposed to a list's index. Throws if it does not fit `object`. */
  isMapKey(object: Row, key: string | number): key is string {
    const isMap = this.ops.action(object) === Action.MakeMap;
    if (isMap ? typeof key === "string" : Number.isInteger(key)) return isMap;
    const needs = isMap ? "is a map, and takes a string key" : "is a list, and takes a whole index";
    throw new EditError("bad-key", `${this.ops.idOf(object)} ${needs}, not ${quote(key)}.`);
  }
}

/** Formats a caller's argument, of any type, for an error message. */
export function quote(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

export function checkOffset(offset: number, length: number): void {
  if (Number.isInteger(offset) && offset >= 0 && offset <= length) return;
  throw new EditError(
    "out-of-range",
    `Offset ${quote(offset)} is out of range: it must be a whole number from 0 to ${length}.`,
  );
}
