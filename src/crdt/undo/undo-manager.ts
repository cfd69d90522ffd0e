import type { Doc, Interceptor } from "../doc.js";
import type { DocTransaction } from "../transaction.js";
import type { Id } from "../types.js";
import { Recorder, type Step } from "./recorder.js";
import { type Obstacle, Reverser, type TextSelection } from "./reverser.js";
import { Aliases } from "./aliases.js";

export type Direction = "undo" | "redo";

export interface UndoOptions {
  /** Which local changes can be undone, by their `origin`. All, by default. */
  readonly tracks?: (origin: unknown) => boolean;
  /** Elements that an undo must leave alone. */
  readonly isFrozen?: (element: Id) => boolean;
  /** How many steps are kept. 200 by default. */
  readonly limit?: number;
}

export interface Reversal {
  /** That of the change which was undone or redone. */
  readonly origin: unknown;
  /** The elements that were moved back, and the strings that were edited. */
  readonly reversed: readonly Id[];
  /** Those that stay as they are, and why. */
  readonly left: readonly { element: Id; obstacle: Obstacle }[];
  /** The last text that came back, or the place where the last one went: where a caret belongs. */
  readonly selection: TextSelection | undefined;
}

interface Entry {
  readonly origin: unknown;
  readonly steps: readonly Step[];
}

/**
 * Undo and redo of a document's local changes. An undo is a new change, whose origin is
 * this manager. It moves elements to where they were, so they keep their identity, and takes out only
 * the characters that were typed. It never overrules what others did since.
 */
export class UndoManager {
  private readonly entries: Record<Direction, Entry[]> = { undo: [], redo: [] };
  private aliases: Aliases;
  /** Set when the next change is this manager's own. */
  private onOwnCommit: (() => void) | undefined = undefined;
  private readonly unsubscribe: () => void;

  constructor(
    private readonly doc: Doc,
    private readonly options: UndoOptions = {},
  ) {
    this.aliases = new Aliases(doc);
    doc.interceptors.add(this.intercept);
    this.unsubscribe = doc.subscribe(({ reset }) => {
      if (reset) this.clear();
    });
  }

  /** Undoes as much of the last step as can be. Undefined if there is none. */
  undo(): Reversal | undefined {
    return this.reverse("undo");
  }

  redo(): Reversal | undefined {
    return this.reverse("redo");
  }

  /** The step that would be undone or redone next. Each step keeps its object identity. */
  next(direction: Direction): { readonly origin: unknown } | undefined {
    return this.entries[direction].at(-1);
  }

  /** Makes the last two steps one, as for a burst of typing. It has the first one's origin by default. */
  joinLastTwo(origin?: unknown): void {
    const last = this.entries.undo.splice(-2);
    if (last.length === 0) return;
    this.entries.undo.push({
      origin: origin ?? last[0].origin,
      steps: last.flatMap(({ steps }) => steps),
    });
  }

  clear(): void {
    this.entries.undo = [];
    this.entries.redo = [];
    this.aliases = new Aliases(this.doc);
  }

  /** Clears both stacks, and unsubscribes from the document. */
  close(): void {
    this.doc.interceptors.delete(this.intercept);
    this.unsubscribe();
    this.clear();
  }

  private readonly intercept: Interceptor = (tx, origin) => {
    const { onOwnCommit } = this;
    this.onOwnCommit = undefined;
    if (onOwnCommit) return { tx, commit: onOwnCommit };
    if (this.options.tracks?.(origin) === false) return undefined;
    const recorder = new Recorder(this.doc, tx, (element) => this.aliases.stateOf(element));
    const commit = (): void => {
      const { undo, redo } = this.entries;
      if (recorder.steps.length === 0) return;
      if (undo.push({ origin, steps: recorder.steps }) > (this.options.limit ?? 200)) undo.shift();
      redo.length = 0;
    };
    return { tx: recorder, commit };
  };

  private reverse(direction: Direction): Reversal | undefined {
    const { doc, entries } = this;
    const entry = entries[direction].at(-1);
    if (!entry) return undefined;
    const { origin } = entry;
    const left = new Map<Id, Obstacle>();
    const aliases = new Aliases(doc, this.aliases);
    let steps: readonly Step[] = [];

    // The stacks change only if the change commits, and before subscribers are notified.
    this.onOwnCommit = () => {
      aliases.commit();
      entries[direction].pop();
      if (steps.length > 0) entries[direction === "undo" ? "redo" : "undo"].push({ origin, steps });
    };
    const reverseAll = (tx: DocTransaction): TextSelection | undefined => {
      const reverser = new Reverser(doc, tx, aliases);
      for (const step of entry.steps.toReversed()) {
        const { element } = step;
        const obstacle = this.options.isFrozen?.(element) ? "frozen" : reverser.reverseStep(step);
        if (obstacle) left.set(element, obstacle);
      }
      ({ steps } = reverser);
      return reverser.selection;
    };
    try {
      const selection = doc.change(reverseAll, { origin: this });
      return {
        origin,
        reversed: [...new Set(steps.map(({ element }) => element))],
        left: Array.from(left, ([element, obstacle]) => ({ element, obstacle })),
        selection,
      };
    } finally {
      this.onOwnCommit = undefined;
    }
  }
}
