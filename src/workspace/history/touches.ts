import type { ChangeDescriber } from "./change-describer.js";
import type { Pausable } from "./pausable.js";

/** Leaves out of the feed the changes that only set files' modification times. */
export class TouchFilter {
  private readonly isTouch = new Map<number, boolean>();

  constructor(private readonly describer: ChangeDescriber) {}

  *without(changes: readonly number[]): Pausable<number[]> {
    const { describer, isTouch } = this;
    for (const change of changes) {
      if (isTouch.has(change)) continue;
      let hasOnlyTimes = true;
      for (const edit of describer.log.editsOf(change)) {
        hasOnlyTimes = describer.fieldKeyOf(describer.log.operation(edit)) === "modified";
        yield;
        if (!hasOnlyTimes) break;
      }
      isTouch.set(change, hasOnlyTimes);
    }
    return changes.filter((change) => !isTouch.get(change));
  }
}
