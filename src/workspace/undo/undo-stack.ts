import { type Doc, type Id, parseId, type Transaction } from "../../crdt/index.js";
import { homeOf, keyAt, type Mark, Recorder, type Step, UNMADE } from "./steps.js";

const MAX_ENTRIES = 200;

export type Direction = "undo" | "redo";

/** What has happened to an element since, such that it is left as it is. */
export type Obstacle = "moved" | "deleted" | "changed" | "erased" | "homeless";

export interface Reversal {
  readonly label: string;
  readonly reversed: readonly Id[];
  readonly left: readonly { element: Id; obstacle: Obstacle }[];
}

interface Entry {
  readonly label: string;
  readonly steps: readonly Step[];
}

/** Taking an element back gives it a new placement, which then counts as the one that it had. */
type StandIns = Map<Id, { actual: Mark; standsFor: Mark }>;

/**
 * One person's own changes, and the way back through them. An undo is a new change that moves
 * elements to where they were, so they keep their identity. It never overrules what others did since.
 */
export class UndoStack {
  private readonly entries: Record<Direction, Entry[]> = { undo: [], redo: [] };
  private readonly standIns: StandIns = new Map();

  constructor(
    private readonly doc: Doc,
    private readonly isErased: (element: Id) => boolean,
  ) {}

  /** The label of what would be undone or redone next. */
  next(direction: Direction): string | undefined {
    return this.entries[direction].at(-1)?.label;
  }

  record<Result>(label: string, edit: (tx: Transaction) => Result): Result {
    const { undo, redo } = this.entries;
    const entry = { label, steps: new Array<Step>() };
    const result = this.doc.change((tx) => {
      const recorder = new Recorder(this.doc, tx, (element) => this.markOf(element));
      entry.steps = recorder.steps;
      return edit(recorder);
    });
    if (entry.steps.length === 0) return result;
    if (undo.push(entry) > MAX_ENTRIES) undo.shift();
    redo.length = 0;
    return result;
  }

  /** Undoes or redoes as much of one entry as can be. Undefined if there is none. */
  reverse(direction: Direction): Reversal | undefined {
    const entry = this.entries[direction].at(-1);
    if (!entry) return undefined;
    const steps: Step[] = [];
    const left: Reversal["left"][number][] = [];
    // Kept apart until the change is sure to stand.
    const standIns: StandIns = new Map();

    this.doc.change((tx) => {
      for (const step of entry.steps.toReversed()) {
        const { element } = step;
        const obstacle = this.obstacleTo(step, this.markOf(element, standIns));
        if (obstacle) {
          left.push({ element, obstacle });
          continue;
        }
        steps.push(this.takeBack(tx, step));
        standIns.set(element, { actual: this.actualMark(element), standsFor: step.before });
      }
    });

    for (const [element, standIn] of standIns) this.standIns.set(element, standIn);
    const { label } = entry;
    this.entries[direction].pop();
    if (steps.length > 0)
      this.entries[direction === "undo" ? "redo" : "undo"].push({ label, steps });
    return { label, reversed: steps.map(({ element }) => element), left };
  }

  /** Makes the last two changes one step to undo. */
  joinLastTwo(label: string): void {
    const { undo } = this.entries;
    undo.push({ label, steps: undo.splice(-2).flatMap(({ steps }) => steps) });
  }

  clear(): void {
    this.entries.undo = [];
    this.entries.redo = [];
    this.standIns.clear();
  }

  /** Returns the step that takes this one back in turn. */
  private takeBack(tx: Transaction, { element, from, before, after }: Step): Step {
    const { doc } = this;
    const now = homeOf(doc, element);
    if (from) tx.move(element, from.object, keyAt(doc, element, from));
    else if (now) tx.delete(now.object, now.key);
    return {
      element,
      from: now,
      before: after,
      after: before,
      endedInTrash: doc.isInTrash(element),
    };
  }

  private obstacleTo(step: Step, mark: Mark): Obstacle | undefined {
    const { doc } = this;
    const { element, from } = step;
    const location = doc.location(element);
    if (this.isErased(element)) return "erased";
    if (mark !== step.after) {
      if (typeof location?.key === "string" && location.state !== "shown") return "changed";
      return location?.state === "trashed" ? "deleted" : "moved";
    }
    if (!from) {
      if (doc.isInTrash(element) && !step.endedInTrash) return "deleted";
      return step.before === UNMADE && this.holdsOthersWork(element) ? "changed" : undefined;
    }
    const { object, key, wasInTrash } = from;
    if (doc.contains(element, object) || (doc.isInTrash(object) && !wasInTrash)) return "homeless";
    const occupant = typeof key === "string" ? doc.get(object, key) : undefined;
    return occupant && occupant !== element ? "changed" : undefined;
  }

  /** Unmaking a folder would take with it what others have put there. */
  private holdsOthersWork(element: Id): boolean {
    const { doc } = this;
    const inside = [element];
    for (const id of inside) {
      if (parseId(doc.placementOf(id) ?? id).actor !== doc.actor) return true;
      if (doc.typeOf(id) !== "scalar") for (const child of doc.children(id)) inside.push(child);
    }
    return false;
  }

  private markOf(element: Id, newer?: StandIns): Mark {
    const actual = this.actualMark(element);
    const standIn = newer?.get(element) ?? this.standIns.get(element);
    return standIn?.actual === actual ? standIn.standsFor : actual;
  }

  private actualMark(element: Id): Mark {
    return [this.doc.location(element)?.state, this.doc.placementOf(element)].join(" ");
  }
}
