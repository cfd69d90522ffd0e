import type { Id } from "../../crdt/index.js";
import type { ChangeDescriber } from "./change-describer.js";
import type { Pausable } from "./pausable.js";

/** Picks out the changes to one item and to what it holds, and those that brought things in or took them out. */
export class ItemHistory {
  /** By change number. A change is judged once, by where things are when it is first read. */
  private readonly isRelevant: boolean[] = [];

  constructor(
    private readonly describer: ChangeDescriber,
    readonly item: Id,
  ) {}

  /** Those of `changes` that concern the item. They must be all of the first so many, in any order. */
  *among(changes: readonly number[]): Pausable<number[]> {
    const { log } = this.describer;
    const { isRelevant, item } = this;
    const inside = new Map([[item, true]]);
    // The item may have come as a part of something larger.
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

  /** What was deleted counts as being where it last was. Those places can form a loop. */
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
