/** The operations of both devices, as the rows of the paper's Figure 2. */
import {
  type Change,
  type Id,
  type MoveFate,
  type Operation,
  parseId,
  type Slot,
  type Splice,
} from "../../crdt/index.js";
import {
  fieldName,
  type ChangeDescriber,
  type Placement,
} from "../../workspace/history/change-describer.js";
import { quote } from "../../workspace/quoting.js";
import { ROOT } from "../../workspace/workspace.js";
import { plural } from "../../store/shell/feedback.js";

export type { MoveFate };

/** Only this many of the latest operations are shown. */
export const MAX_ROWS = 50;

/** What a cell means, and the ID that the operation really holds there. */
export interface Cell {
  readonly words: string;
  readonly id?: Id;
}

export interface OpRow {
  readonly id: Id;
  readonly actor: string;
  readonly words: string;
  readonly type: Operation["action"];
  readonly object: Cell | undefined;
  readonly key: Cell | undefined;
  readonly value: Cell | undefined;
  readonly predecessors: readonly Cell[];
  /** Only a move has one. */
  readonly fate: MoveFate | undefined;
  /** The device that has it, while the other does not. */
  readonly onlyOn: string | undefined;
}

export interface Listing {
  readonly rows: readonly OpRow[];
  /** How many there are, shown or not. */
  readonly total: number;
}

/** An operation, with the change that it came in. */
export interface Entry {
  readonly op: Operation;
  readonly actor: string;
  readonly seq: number;
}

/** The operations with the greatest IDs, in ID order (R1), and a count of all. */
export class Latest {
  entries: readonly Entry[] = [];
  total = 0;

  add({ actor, seq }: Change, operations: readonly Operation[]): void {
    this.total += operations.length;
    const fresh = operations.slice(-MAX_ROWS).map((op) => ({ op, actor, seq }));
    this.entries = [...this.entries, ...fresh].sort(byId).slice(-MAX_ROWS);
  }
}

function byId(a: Entry, b: Entry): number {
  return parseId(a.op.id).counter - parseId(b.op.id).counter || (a.actor < b.actor ? -1 : 1);
}

/** `describer` reads a document that has the operation. */
export function rowOf(
  describer: ChangeDescriber,
  { op, actor }: Entry,
  onlyOn: string | undefined,
): OpRow {
  const placed = "slot" in op ? op : undefined;
  const object = op.action === "delete" ? undefined : op.object;
  // R4: a move keeps one of its predecessors apart, as `from`.
  const predecessors = op.action === "move" ? [op.from, ...op.predecessors] : op.predecessors;
  return {
    id: op.id,
    actor,
    words: inWords(describer, op),
    type: op.action,
    object: object && { id: object, words: nameOf(describer, object) },
    key: placed && keyOf(describer, placed.slot),
    value:
      op.action === "splice" ? { words: spliceWords(op) } : placed && valueOf(describer, placed),
    predecessors: predecessors.map((id) => ({
      id,
      words: formerly(describer, describer.placement(id)),
    })),
    fate: op.action === "move" ? describer.doc.fate(op.id) : undefined,
    onlyOn,
  };
}

function inWords(describer: ChangeDescriber, op: Operation): string {
  const { doc } = describer;
  if (op.action === "delete") {
    const [placement] = op.predecessors;
    return `Delete ${nameOf(describer, doc.elementOf(placement))}`;
  }
  if (op.action === "splice") return `Type in ${nameOf(describer, op.object)}`;
  const it = nameOf(describer, doc.elementOf(op.id));
  if (describer.partOf(op).role === "field")
    return `${op.action === "make" ? "Make" : "Set"} ${it}`;
  if (op.action !== "move") return `Add ${it} to ${describer.place(op)}`;
  const isReorder = describer.placement(op.from).object === op.object;
  return `Move ${it} ${isReorder ? "within" : "to"} ${describer.place(op)}`;
}

/** Unlike the describer, it tells a field from its item: `the name of “Docs”`. */
function nameOf(describer: ChangeDescriber, element: Id): string {
  const name = describer.name(element);
  const part = element === ROOT ? undefined : describer.partOf(describer.currentOf(element));
  if (part?.role !== "field") return name;
  if (part.key === "children" && part.item === ROOT) return "the top level";
  return `the ${fieldName(part.key)} of ${name}`;
}

function keyOf(describer: ChangeDescriber, slot: Slot): Cell {
  if ("key" in slot) return { words: quote(slot.key) };
  const id = "after" in slot ? slot.after : slot.position;
  if (id === null) return { words: "at the head" };
  const neighbour = nameOf(describer, describer.doc.elementOf(id));
  return { id, words: `${"after" in slot ? "after" : "over"} ${neighbour}` };
}

function valueOf(describer: ChangeDescriber, op: Placement): Cell {
  if (op.action !== "move") return { words: describer.contents(op.id) };
  const id = describer.doc.elementOf(op.id);
  return { id, words: nameOf(describer, id) };
}

function spliceWords({ text, deleted }: Splice): string {
  const count = deleted.reduce((sum, { length }) => sum + length, 0);
  return [count > 0 && `less ${plural(count, "character")}`, text !== "" && `plus ${quote(text)}`]
    .filter(Boolean)
    .join(", ");
}

/** A placement that an operation replaces. */
function formerly(describer: ChangeDescriber, placement: Placement): string {
  const element = describer.doc.elementOf(placement.id);
  if (describer.partOf(placement).role === "field") return describer.contents(element);
  return `${describer.name(element)} ${inside(describer, placement)}`;
}

/** As in `in “Docs”`, or `at the top level`. */
export function inside(describer: ChangeDescriber, placement: Placement): string {
  const isTop = describer.workspace.ownerOf(placement.object) === ROOT;
  return `${isTop ? "at" : "in"} ${describer.place(placement)}`;
}
