import type { Id } from "../item.js";
import type { Changed, Workspace } from "../workspace.js";

/** A larger folder gets no numbers: reading all its names at each change would be too slow. */
const MAX_SIBLINGS = 5000;

/** Numbers the siblings that share a name, in the order that an export does. */
export class Namesakes {
  private readonly numbers = new Map<Id, ReadonlyMap<Id, number>>();

  constructor(private readonly workspace: Workspace) {
    workspace.subscribe((changed) => this.forget(changed));
  }

  /** 2 for the second of its name in its folder, and so on. The first has no number. */
  numberOf(id: Id): number | undefined {
    const parent = this.workspace.parentOf(id);
    if (!parent || this.workspace.childCount(parent) > MAX_SIBLINGS) return undefined;
    const numbers = this.numbers.get(parent) ?? this.count(parent);
    this.numbers.set(parent, numbers);
    return numbers.get(id);
  }

  private count(parent: Id): Map<Id, number> {
    const [seen, numbers] = [new Map<string, number>(), new Map<Id, number>()];
    for (const id of this.workspace.childrenOf(parent)) {
      const name = this.workspace.nameOf(id).normalize();
      const number = (seen.get(name) ?? 0) + 1;
      seen.set(name, number);
      if (number > 1) numbers.set(id, number);
    }
    return numbers;
  }

  private forget(changed: Changed): void {
    if (changed === "all") return this.numbers.clear();
    for (const id of changed) {
      this.numbers.delete(id);
      this.numbers.delete(this.workspace.parentOf(id) ?? id);
    }
  }
}
