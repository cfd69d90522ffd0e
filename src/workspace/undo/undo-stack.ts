import {
  type Direction,
  type Doc,
  type Id,
  type Obstacle as EngineObstacle,
  type TextSelection,
  type DocTransaction,
  UndoManager,
} from "../../crdt/index.js";

export type { Direction };

/** Why an undo left an element as it is: what has happened to it since. */
export type Obstacle = Exclude<EngineObstacle, "frozen"> | "erased";

export interface Reversal {
  readonly label: string;
  readonly reversed: readonly Id[];
  readonly left: readonly { element: Id; obstacle: Obstacle }[];
  /** Where a caret belongs, if text was undone or redone. */
  readonly selection: TextSelection | undefined;
}

/** The origin of a change that can be undone. */
class Command {
  constructor(readonly label: string) {}
}

/** The engine's undo, for commands: each has a label, and what was deleted for good stays so. */
export class UndoStack {
  private readonly manager: UndoManager;

  constructor(
    private readonly doc: Doc,
    isErased: (element: Id) => boolean,
  ) {
    const tracks = (origin: unknown): boolean => origin instanceof Command;
    this.manager = new UndoManager(doc, { tracks, isFrozen: isErased });
  }

  /** An opaque token for the newest step. It changes with every command, undo and redo. */
  get top(): object | undefined {
    return this.manager.next("undo");
  }

  /** The label of what would be undone or redone next. */
  next(direction: Direction): string | undefined {
    const step = this.manager.next(direction);
    return step && labelOf(step.origin);
  }

  /** With `joins`, it is undone together with the step before it, under that one's label. */
  record<Result>(label: string, edit: (tx: DocTransaction) => Result, joins = false): Result {
    const { top } = this;
    const result = this.doc.change(edit, { origin: new Command(label) });
    if (joins && this.top !== top) this.manager.joinLastTwo();
    return result;
  }

  /** Undoes or redoes as much of one step as can be. Undefined if there is none. */
  reverse(direction: Direction): Reversal | undefined {
    const reversal = this.manager[direction]();
    if (!reversal) return undefined;
    const { origin, reversed, selection } = reversal;
    const left = reversal.left.map(({ element, obstacle }): Reversal["left"][number] => ({
      element,
      obstacle: obstacle === "frozen" ? "erased" : obstacle,
    }));
    return { label: labelOf(origin), reversed, left, selection };
  }

  /** Makes the last two changes one step to undo. */
  joinLastTwo(label: string): void {
    this.manager.joinLastTwo(new Command(label));
  }

  clear(): void {
    this.manager.clear();
  }
}

function labelOf(origin: unknown): string {
  // No other origin is tracked.
  return (origin as Command).label;
}
