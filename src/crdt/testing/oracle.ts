/**
 * The paper's Algorithm 1, corrected by the merge rules: replay every operation in ID order, from
 * nothing, each time. It is written to be checked against `docs/merge-rules.md` by eye, and it
 * shares no merge code with the engine.
 */
import {
  type Change,
  type Id,
  type Json,
  type MoveFate,
  type Operation,
  type Placement,
  ROOT,
} from "../types.js";
import { compareIds, effectiveOperations } from "./oracle-changes.js";
import { readText } from "./oracle-text.js";

type Move = Extract<Operation, { action: "move" }>;

export class Oracle {
  readonly operations = new Map<Id, Operation>();
  readonly fates = new Map<Id, MoveFate>();
  /** How often R10's exception applied. */
  keptRemovals = 0;

  /** Element → its current placement (R3). */
  private readonly current = new Map<Id, Placement>();
  /** Placement → the operations that remove it (R6). */
  private readonly removers = new Map<Id, Set<Id>>();
  /** List → its positions, in order (R5). */
  private readonly positions = new Map<Id, Id[]>();

  /** `changes` may be in any order, and may hold repeats and changes whose dependencies are absent. */
  constructor(changes: readonly Change[]) {
    for (const op of effectiveOperations(changes).sort((a, b) => compareIds(a.id, b.id))) {
      this.operations.set(op.id, op);
      // R15: a splice has no part in where anything is.
      if (op.action === "splice") continue;
      if (op.action !== "delete") this.createPosition(op);
      if (op.action === "move") this.move(op);
      else {
        if (op.action !== "delete") this.current.set(op.id, op);
        this.remove(op);
      }
    }
  }

  /** R11. */
  toJSON(element: Id = ROOT): Json {
    const op = this.operations.get(element);
    if (op?.action === "put")
      return typeof op.value === "string" ? this.textOf(element).text : op.value;
    const winners = [...this.slots(element)].map(([key, [id]]) => [key, this.toJSON(id)] as const);
    const isList = op?.action === "make" && op.type === "list";
    return isList ? winners.map(([, value]) => value) : Object.fromEntries(winners);
  }

  textOf(element: Id): ReturnType<typeof readText> {
    return readText(element, [...this.operations.values()]);
  }

  /** Every string, in the document or not. */
  strings(): Id[] {
    return [...this.operations.values()].flatMap((op) =>
      op.action === "put" && typeof op.value === "string" ? op.id : [],
    );
  }

  /** An object's keys or indexes, each with its visible elements, winner first. */
  slots(object: Id): Map<string | number, Id[]> {
    const visible = [...this.current]
      .filter(([element, placement]) => placement.object === object && !this.isTrashed(element))
      .sort(([, a], [, b]) => compareIds(b.id, a.id));
    const under = (slot: string): Id[] =>
      visible.filter(([, placement]) => slotOf(placement) === slot).map(([element]) => element);

    const positions = this.positions.get(object);
    if (!positions) {
      const keys = visible.map(([, placement]) => slotOf(placement)).sort();
      return new Map(keys.map((key) => [key, under(key)]));
    }
    const filled = positions.map(under).filter((elements) => elements.length > 0);
    return new Map(filled.entries());
  }

  elements(): Id[] {
    return [...this.current.keys()];
  }

  /** R6. */
  isTrashed(element: Id): boolean {
    const placement = this.current.get(element);
    return placement !== undefined && this.removersOf(placement.id).size > 0;
  }

  /** R5: in ID order, each position goes directly after its anchor. */
  private createPosition({ id, object, slot }: Placement): void {
    if (!("after" in slot)) return;
    const positions = this.positions.get(object) ?? [];
    positions.splice(slot.after === null ? 0 : positions.indexOf(slot.after) + 1, 0, id);
    this.positions.set(object, positions);
  }

  private move(move: Move): void {
    const element = this.elementOf(move.id);
    // R7.
    if (this.walkMeets(move.object, element)) {
      this.fates.set(move.id, "rejected");
      return;
    }

    // R9.
    const losers = [...this.fates]
      .filter(([id, fate]) => fate === "standing" && this.elementOf(id) === element)
      .map(([id]) => id)
      .filter((id) => compareIds(id, move.from) > 0);

    // R8.
    this.fates.set(move.id, "standing");
    this.current.set(element, move);
    this.remove(move);

    // R10.
    for (const loser of losers.sort((a, b) => compareIds(b, a))) {
      this.fates.set(loser, "lost");
      for (const predecessor of this.predecessorsOf(loser).sort((a, b) => compareIds(b, a))) {
        this.stopRemoving(loser, predecessor);
      }
    }
  }

  private remove(op: Operation): void {
    for (const predecessor of this.predecessorsOf(op.id)) this.removersOf(predecessor).add(op.id);
  }

  private stopRemoving(loser: Id, predecessor: Id): void {
    const element = this.elementOf(predecessor);
    const placement = this.current.get(element);
    const removers = this.removersOf(predecessor);
    const bringsBack = placement?.id === predecessor && removers.size === 1;
    if (bringsBack && this.walkMeets(placement.object, element)) this.keptRemovals++;
    else removers.delete(loser);
  }

  /** R7's walk. */
  private walkMeets(start: Id, element: Id): boolean {
    let at = start;
    while (at !== element) {
      const placement = this.current.get(at);
      if (!placement || this.isTrashed(at)) return false;
      at = placement.object;
    }
    return true;
  }

  /** R4: a move's `from` is one of its predecessors. */
  private predecessorsOf(id: Id): Id[] {
    const op = this.operations.get(id);
    if (!op) return [];
    return op.action === "move" ? [...new Set([op.from, ...op.predecessors])] : op.predecessors;
  }

  private elementOf(placement: Id): Id {
    const op = this.operations.get(placement);
    return op?.action === "move" ? this.elementOf(op.from) : placement;
  }

  private removersOf(placement: Id): Set<Id> {
    const removers = this.removers.get(placement) ?? new Set();
    this.removers.set(placement, removers);
    return removers;
  }
}

/** A map's key, or the ID of a list's position. */
function slotOf({ id, slot }: Placement): string {
  return "key" in slot ? slot.key : "position" in slot ? slot.position : id;
}
