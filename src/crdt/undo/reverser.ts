import type { Doc } from "../doc.js";
import { DocReader } from "../reader.js";
import type { Text } from "../text/text.js";
import { type DocTransaction, ExactSplice, type ExactSplicer } from "../transaction.js";
import { type Id, parseId } from "../types.js";
import { type ElementStep, homeOf, keyAt, UNMADE } from "./element-steps.js";
import type { Step } from "./recorder.js";
import type { StandIns } from "./stand-ins.js";
import { rewrite, type SpliceMaker, type TextStep, textStep, unwrite } from "./text-steps.js";

/** What has happened to an element since, such that it is left as it is. */
export type Obstacle = "moved" | "deleted" | "changed" | "frozen" | "homeless";

export interface TextSelection {
  readonly element: Id;
  readonly start: number;
  readonly end: number;
}

/** Takes steps back inside one change, and never overrules what others have done since. */
export class Reverser {
  /** The steps that take these back in turn. */
  readonly steps: Step[] = [];
  selection: TextSelection | undefined = undefined;

  constructor(
    private readonly doc: Doc,
    private readonly tx: DocTransaction,
    private readonly standIns: StandIns,
  ) {}

  takeBack(step: Step): Obstacle | undefined {
    if ("deleted" in step) return this.takeBackText(step);
    const obstacle = this.obstacleTo(step);
    if (obstacle) return obstacle;
    const isUnmaking = !step.from && step.before === UNMADE;
    if (!isUnmaking || !this.holdsOthersWork(step.element)) return void this.takeBackElement(step);
    this.takeOutOwnText(step.element);
    return "changed";
  }

  /** Of a new element that has to stay, takes out one's own words where others have added theirs. */
  private takeOutOwnText(element: Id): void {
    const { doc } = this;
    const { ops } = DocReader.replicaOf(doc);
    for (const id of this.subtree(element)) {
      const row = ops.rowOf(id);
      if (!row || !this.hasOthersText(id) || parseId(id).actor !== doc.actor) continue;
      const inserted = { actor: doc.actor, index: 0, length: String(ops.value(row)).length };
      this.takeBackText({ element: id, inserted, deleted: [], endedInTrash: false });
    }
  }

  private takeBackElement({ element, from, before, after }: ElementStep): void {
    const { doc, tx } = this;
    const now = homeOf(doc, element);
    if (from) tx.move(element, from.object, keyAt(doc, element, from));
    else if (now) tx.delete(now.object, now.key);
    const endedInTrash = doc.isInTrash(element);
    this.steps.push({ element, from: now, before: after, after: before, endedInTrash });
    this.standIns.setMark(element, before);
  }

  private takeBackText({
    element,
    inserted,
    deleted,
    endedInTrash,
  }: TextStep): Obstacle | undefined {
    const { doc, steps, standIns } = this;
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
    if (inserted) unwrite(text, inserted, standIns.rewritingsOf(element), make);
    standIns.addRewritings(element, rewrite(text, deleted, doc.actor, make));
    return steps.length === count ? "changed" : undefined;
  }

  private obstacleTo(step: ElementStep): Obstacle | undefined {
    const { doc } = this;
    const { element, from } = step;
    const location = doc.location(element);
    if (this.standIns.markOf(element) !== step.after) {
      if (typeof location?.key === "string" && location.state !== "shown") return "changed";
      return location?.state === "trashed" ? "deleted" : "moved";
    }
    // It was a hidden value of a conflict when it was removed, and no edit can hide it again.
    if (!from && location?.state === "trashed") return "changed";
    if (!from) return doc.isInTrash(element) && !step.endedInTrash ? "deleted" : undefined;
    const { object, key, wasInTrash } = from;
    if (doc.contains(element, object) || (doc.isInTrash(object) && !wasInTrash)) return "homeless";
    const occupant = typeof key === "string" ? doc.get(object, key) : undefined;
    return occupant && occupant !== element ? "changed" : undefined;
  }

  /** Unmaking a folder would take with it what others have put there, and a string what they typed. */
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
