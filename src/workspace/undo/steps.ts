/** Every edit, whatever its command, is some elements each going from one place to another. */
import type { Doc, Id, Transaction } from "../../crdt/index.js";

/** Where an element showed. In a list its neighbours say where, since others' edits shift the index. */
export interface Home {
  readonly object: Id;
  readonly key: string | number;
  readonly previous?: Id;
  readonly next?: Id;
  readonly wasInTrash: boolean;
}

/** Tells one state of an element from every other, even from a return to the same place. */
export type Mark = string;
export const UNMADE: Mark = "";

export interface Step {
  readonly element: Id;
  /** Undefined if it did not show anywhere: it was new, or deleted. */
  readonly from: Home | undefined;
  readonly before: Mark;
  readonly after: Mark;
  readonly endedInTrash: boolean;
}

export function homeOf(doc: Doc, element: Id): Home | undefined {
  const location = doc.location(element);
  if (location?.state !== "shown") return undefined;
  const { object, key } = location;
  const home = { object, key, wasInTrash: doc.isInTrash(object) };
  if (typeof key === "string") return home;
  const previous = key > 0 ? doc.get(object, key - 1) : undefined;
  return { ...home, previous, next: doc.get(object, key + 1) };
}

/** The key, or the final index, that takes an element home. */
export function keyAt(
  doc: Doc,
  element: Id,
  { object, key, previous, next }: Home,
): string | number {
  if (typeof key === "string") return key;
  const indexOf = (id: Id | undefined): number | undefined => {
    const location = id && doc.location(id);
    return location?.object === object && location.state === "shown"
      ? Number(location.key)
      : undefined;
  };
  const [own, above, below] = [element, previous, next].map(indexOf);
  const end = doc.length(object);
  const gap = above === undefined ? (below ?? Math.min(key, end)) : above + 1;
  return own !== undefined && own < gap ? gap - 1 : gap;
}

/** Passes edits on, and notes their steps. */
export class Recorder implements Transaction {
  readonly steps: Step[] = [];

  constructor(
    private readonly doc: Doc,
    private readonly tx: Transaction,
    private readonly markOf: (element: Id) => Mark,
  ) {}

  put: Transaction["put"] = (object, key, value) =>
    this.made(this.moving([this.doc.get(object, key)], () => this.tx.put(object, key, value)));

  insert: Transaction["insert"] = (list, index, value) =>
    this.made(this.tx.insert(list, index, value));

  delete: Transaction["delete"] = (object, key) =>
    this.moving([this.doc.get(object, key)], () => this.tx.delete(object, key));

  move: Transaction["move"] = (element, destination, key) => {
    const replaced = typeof key === "string" ? this.doc.get(destination, key) : undefined;
    const elements = replaced === element ? [element] : [replaced, element];
    return this.moving(elements, () => this.tx.move(element, destination, key));
  };

  private moving<Result>(elements: readonly (Id | undefined)[], edit: () => Result): Result {
    const starts = elements.flatMap((element) =>
      element ? [{ element, from: homeOf(this.doc, element), before: this.markOf(element) }] : [],
    );
    const result = edit();
    for (const start of starts) this.note(start);
    return result;
  }

  private made(element: Id): Id {
    this.note({ element, from: undefined, before: UNMADE });
    return element;
  }

  private note(start: Pick<Step, "element" | "from" | "before">): void {
    const { element } = start;
    this.steps.push({
      ...start,
      after: this.markOf(element),
      endedInTrash: this.doc.isInTrash(element),
    });
  }
}
