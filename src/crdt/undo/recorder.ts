import type { Doc } from "../doc.js";
import { DocReader } from "../reader.js";
import type { DocTransaction } from "../transaction.js";
import type { Id } from "../types.js";
import { type ElementStep, placeOf, type StateId, NOT_CREATED } from "./element-steps.js";
import { type TextStep, textStep } from "./text-steps.js";

export type Step = ElementStep | TextStep;

/** Wraps a transaction, and records an undo step for each edit. */
export class Recorder implements DocTransaction {
  readonly steps: Step[] = [];

  constructor(
    private readonly doc: Doc,
    private readonly tx: DocTransaction,
    private readonly stateOf: (element: Id) => StateId,
  ) {}

  put: DocTransaction["put"] = (object, key, value) =>
    this.made(this.moving([this.doc.get(object, key)], () => this.tx.put(object, key, value)));

  insert: DocTransaction["insert"] = (list, index, value) =>
    this.made(this.tx.insert(list, index, value));

  delete: DocTransaction["delete"] = (object, key) =>
    this.moving([this.doc.get(object, key)], () => this.tx.delete(object, key));

  remove: DocTransaction["remove"] = (element) => {
    const isDeleted = this.doc.location(element)?.state === "trashed";
    this.moving(isDeleted ? [] : [element], () => this.tx.remove(element));
  };

  move: DocTransaction["move"] = (element, destination, key) => {
    const replaced = typeof key === "string" ? this.doc.get(destination, key) : undefined;
    const elements = replaced === element ? [element] : [replaced, element];
    const replacesHolder = replaced && replaced !== element && this.doc.contains(replaced, element);
    const move = this.moving(elements, () => this.tx.move(element, destination, key));
    if (replacesHolder) this.routeThroughTrash(`in passing ${move}`);
    return move;
  };

  splice: DocTransaction["splice"] = (...edit) => {
    const { ops } = DocReader.replicaOf(this.doc);
    const before = ops.last;
    this.tx.splice(...edit);
    if (ops.last === before) return;
    const element = ops.idOf(ops.object(ops.last));
    this.steps.push(textStep(this.doc, element, ops.splice(ops.last)));
  };

  private moving<Result>(elements: readonly (Id | undefined)[], edit: () => Result): Result {
    const starts = elements.flatMap((element) =>
      element ? [{ element, from: placeOf(this.doc, element), before: this.stateOf(element) }] : [],
    );
    const result = edit();
    for (const start of starts) this.note(start);
    return result;
  }

  /**
   * An element has replaced what held it. Neither can go back before the other has, so it is noted as
   * having left first, and as arriving last.
   */
  private routeThroughTrash(between: StateId): void {
    // `moving` has just noted these two.
    const [holder, moved] = this.steps.splice(-2) as ElementStep[];
    this.steps.push({ ...moved, after: between }, holder, {
      ...moved,
      from: undefined,
      before: between,
    });
  }

  private made(element: Id): Id {
    this.note({ element, from: undefined, before: NOT_CREATED });
    return element;
  }

  private note(start: Pick<ElementStep, "element" | "from" | "before">): void {
    const { element } = start;
    this.steps.push({
      ...start,
      after: this.stateOf(element),
      endedInTrash: this.doc.isInTrash(element),
    });
  }
}
