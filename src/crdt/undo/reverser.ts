import type { Doc } from "../doc.js";
import { DocReader } from "../reader.js";
import type { Text } from "../text/text.js";
import { type DocTransaction, ExactSplice, type ExactSplicer } from "../transaction.js";
import { type Id, parseId } from "../types.js";
import { type ElementStep, placeOf, keyAt, NOT_CREATED } from "./element-steps.js";
import type { Step } from "./recorder.js";
import type { Aliases } from "./aliases.js";
import {
  reinsert,
  type SpliceMaker,
  type TextStep,
  textStep,
  deleteInserted,
} from "./text-steps.js";

/** Why undo left an element as it is: what has happened to it since the step. */
export type Obstacle = "moved" | "deleted" | "changed" | "frozen" | "place-gone";

export interface TextSelection {
  readonly element: Id;
  readonly start: number;
  readonly end: number;
}

/** Reverses steps inside one change. It never overwrites what others have done since. */
export class Reverser {
  /** The steps that it has made, for the opposite stack. */
  readonly steps: Step[] = [];
  selection: TextSelection | undefined = undefined;

  constructor(
    private readonly doc: Doc,
    private readonly tx: DocTransaction,
    private readonly aliases: Aliases,
  ) {}

  reverseStep(step: Step): Obstacle | undefined {
    if ("deleted" in step) return this.reverseText(step);
    const obstacle = this.obstacleTo(step);
    if (obstacle) return obstacle;
    const undoesCreation = !step.from && step.before === NOT_CREATED;
    if (!undoesCreation || !this.holdsOthersWork(step.element))
      return void this.reverseElement(step);
    this.deleteOwnText(step.element);
    return "changed";
  }

  /** In a new element that must stay, deletes this actor's text from the strings that others have edited. */
  private deleteOwnText(element: Id): void {
    const { doc } = this;
    const { ops } = DocReader.replicaOf(doc);
    for (const id of this.subtree(element)) {
      const row = ops.rowOf(id);
      if (!row || !this.hasOthersText(id) || parseId(id).actor !== doc.actor) continue;
      const inserted = { actor: doc.actor, index: 0, length: String(ops.value(row)).length };
      this.reverseText({ element: id, inserted, deleted: [], endedInTrash: false });
    }
  }

  private reverseElement({ element, from, before, after }: ElementStep): void {
    const { doc, tx } = this;
    const now = placeOf(doc, element);
    if (from) tx.move(element, from.object, keyAt(doc, element, from));
    else if (now) tx.delete(now.object, now.key);
    const endedInTrash = doc.isInTrash(element);
    this.steps.push({ element, from: now, before: after, after: before, endedInTrash });
    this.aliases.setState(element, before);
  }

  private reverseText({
    element,
    inserted,
    deleted,
    endedInTrash,
  }: TextStep): Obstacle | undefined {
    const { doc, steps, aliases } = this;
    const location = doc.location(element);
    if (location?.state !== "shown") return "changed";
    if (doc.isInTrash(element) && !endedInTrash) return "deleted";

    const make: SpliceMaker = (splice, start, deleteCount) => {
      const tx: ExactSplicer = this.tx;
      const exact = new ExactSplice(splice);
      tx.splice(location.object, location.key, start, deleteCount, splice.text, exact);
      steps.push(textStep(doc, element, splice));
      this.selection = { element, start, end: start + splice.text.length };
    };
    const [text, count] = [this.textOf(element), steps.length];
    if (inserted) deleteInserted(text, inserted, aliases.reinsertionsOf(element), make);
    aliases.addReinsertions(element, reinsert(text, deleted, doc.actor, make));
    return steps.length === count ? "changed" : undefined;
  }

  private obstacleTo(step: ElementStep): Obstacle | undefined {
    const { doc } = this;
    const { element, from } = step;
    const location = doc.location(element);
    if (this.aliases.stateOf(element) !== step.after) {
      if (typeof location?.key === "string" && location.state !== "shown") return "changed";
      return location?.state === "trashed" ? "deleted" : "moved";
    }
    // It was a hidden value of a conflict when it was removed, and no edit can hide it again.
    if (!from && location?.state === "trashed") return "changed";
    if (!from) return doc.isInTrash(element) && !step.endedInTrash ? "deleted" : undefined;
    const { object, key, wasInTrash } = from;
    if (doc.contains(element, object) || (doc.isInTrash(object) && !wasInTrash))
      return "place-gone";
    const occupant = typeof key === "string" ? doc.get(object, key) : undefined;
    return occupant && occupant !== element ? "changed" : undefined;
  }

  /** Whether deleting it would also delete elements that others have put in it, or text that they typed. */
  private holdsOthersWork(element: Id): boolean {
    const { doc } = this;
    return this.subtree(element).some(
      (id) => parseId(doc.placementOf(id) ?? id).actor !== doc.actor || this.hasOthersText(id),
    );
  }

  private hasOthersText(element: Id): boolean {
    const replica = DocReader.replicaOf(this.doc);
    const isSpliced = replica.ops.splicesOf(replica.element(element)).length > 0;
    return isSpliced && !this.textOf(element).isAllBy(this.doc.actor);
  }

  private subtree(element: Id): Id[] {
    const { doc } = this;
    const inside = [element];
    for (const id of inside) {
      if (doc.typeOf(id) !== "scalar") for (const child of doc.children(id)) inside.push(child);
    }
    return inside;
  }

  private textOf(element: Id): Text {
    const replica = DocReader.replicaOf(this.doc);
    return replica.view.texts.of(replica.element(element));
  }
}
