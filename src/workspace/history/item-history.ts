import type { Id } from "../../crdt/index.js";
import type { ChangeDescriber } from "./change-describer.js";
import type { Pausable } from "./pausable.js";

/** Finds the changes to one item and its descendants, including moves into it and out of it. */
export class ItemHistory {
  /** By change number. Each is decided once, by where elements are when the change is first read. */
  private readonly isRelevant: boolean[] = [];

  constructor(
    private readonly describer: ChangeDescriber,
    readonly item: Id,
  ) {}

  /**
   * Those of `changes` that concern the item. `changes` must hold every number from 0 to n, in any
   * order.
   */
  *among(changes: readonly number[]): Pausable<number[]> {
    const { log } = this.describer;
    const { isRelevant, item } = this;
    const inside = new Map([[item, true]]);
    // The item may have been created inside a larger value, so no edit names it.
    const creation = log.changeOf(item);
    while (isRelevant.length < changes.length) {
      let touchesItem = isRelevant.length === creation;
      for (const edit of log.editsOf(isRelevant.length)) {
        touchesItem ||= this.touchedBy(edit).some((id) => this.isInside(id, inside));
        if (touchesItem) break;
        yield;
      }
      isRelevant.push(touchesItem);
      yield;
    }
    return changes.filter((change) => isRelevant[change]);
  }

  /** The elements that an edit places or removes, and the objects in which it does. */
  private touchedBy(edit: Id): Id[] {
    const { describer } = this;
    const op = describer.log.operation(edit);
    if (op.action === "splice") return [op.object];
    const removed = op.action === "move" ? [op.from, ...op.predecessors] : op.predecessors;
    const placements = removed.map((id) => describer.placement(id));
    if (op.action !== "delete") placements.push(op);
    return placements.flatMap(({ id, object }) => [describer.doc.elementOf(id), object]);
  }

  /** A deleted element counts as being at its last location. Those locations can form a cycle. */
  private isInside(element: Id, known: Map<Id, boolean>): boolean {
    const { doc } = this.describer;
    const path = new Set([element]);
    let answer = false;
    for (const at of path) {
      answer = known.get(at) ?? false;
      const above = known.has(at) ? undefined : (doc.parent(at) ?? doc.location(at)?.object);
      if (above) path.add(above);
    }
    for (const at of path) known.set(at, answer);
    return answer;
  }
}
