/**
 * An edit is overruled when, through a concurrent change, it is rejected, loses, is hidden by a
 * different value, misses its element or ends in the trash, and nobody who knew of it has replaced it.
 */
import {
  type ChangeLog,
  type Doc,
  type Id,
  type Operation,
  parseId,
  ROOT,
} from "../../crdt/index.js";
import { writeJson } from "../formats/json-writer.js";
import type { ChangeDescriber, Placement, SpliceOperation } from "../history/change-describer.js";

/** A file's attributes come along with its versions. Nobody needs to hear whose were kept. */
const UNREPORTED_KEYS = new Set<unknown>(["modified", "executable"]);

export interface Trashing {
  readonly deleted: Id;
  /** Whether what overruled the edit is not the delete, but a move of something around it into `deleted`. */
  readonly wasMovedThere: boolean;
}

type Outcome =
  // R9: another move of the element won.
  | { readonly kind: "moved" }
  // R7: the move was rejected.
  | { readonly kind: "cycle" }
  // R6: the element was moved or made inside `deleted`.
  | ({ readonly kind: "stranded" } & Trashing)
  // R6: the element is a new name, tick or value, or a string typed in, inside `deleted`.
  | ({ readonly kind: "deleted" } & Trashing)
  // R6: the edit was to delete the element, which still shows.
  | { readonly kind: "survived" }
  // R11: a different value shows in the element's slot.
  | { readonly kind: "hidden" }
  // R15: the element is a string that was typed in, and another has been put in its place.
  | { readonly kind: "overwritten" }
  // R6: the element was to replace `old`, and both show.
  | { readonly kind: "doubled"; readonly old: Id };

export type Overruling = Outcome & {
  /** The operation that was overruled. */
  readonly edit: Id;
  readonly element: Id;
  /** The operation that overruled it, if one can be named. */
  readonly by: Id | undefined;
};

export class OverrulingDetector {
  private readonly doc: Doc;
  private readonly log: ChangeLog;

  constructor(private readonly describer: ChangeDescriber) {
    this.doc = describer.doc;
    this.log = describer.log;
  }

  /**
   * Whether an edit may be overruled. False if it has had its whole effect or has been replaced:
   * that can change only when a concurrent change arrives, so it need not be checked again until
   * then.
   */
  isAtRisk(edit: Id): boolean {
    const op = this.log.operation(edit);
    if (op.predecessors.some((predecessor) => this.mayHaveMissed(op, predecessor))) return true;
    if (op.action === "delete") return false;
    if (op.action === "splice") return !this.shows(op.object) && !this.isReplaced(op.object, edit);
    const element = this.doc.elementOf(edit);
    const isInEffect = this.doc.placementOf(element) === edit && this.shows(element);
    return !isInEffect && !this.isReplaced(element, edit);
  }

  check(edit: Id): Overruling | undefined {
    const op = this.log.operation(edit);
    const overruling =
      op.action === "delete"
        ? this.survived(op)
        : op.action === "splice"
          ? this.checkSplice(op)
          : this.checkPlacement(op);
    if (!overruling || this.isErased(overruling)) return undefined;
    return UNREPORTED_KEYS.has(this.describer.fieldKeyOf(op)) ? undefined : overruling;
  }

  private checkPlacement(op: Placement): Overruling | undefined {
    const element = this.doc.elementOf(op.id);
    if (this.isReplaced(element, op.id)) return this.doubled(op);
    return (
      this.misplaced(op, element) ??
      (this.doc.isInTrash(element) ? this.trashed(op, element) : this.hidden(op, element)) ??
      this.doubled(op)
    );
  }

  /** A splice always takes effect. What can be overruled is its string. */
  private checkSplice(op: SpliceOperation): Overruling | undefined {
    const { doc } = this;
    const element = op.object;
    if (this.isReplaced(element, op.id)) return undefined;
    if (!doc.isInTrash(element)) return this.hidden(op, element);
    const overruling = this.trashed(op, element);
    const occupant = typeof doc.location(element)?.key === "string" && doc.occupantOf(element);
    if (!overruling || !occupant || doc.isInTrash(occupant)) return overruling;
    if (doc.toJSON(occupant) === doc.toJSON(element)) return undefined;
    return { kind: "overwritten", edit: op.id, element, by: overruling.by };
  }

  private misplaced(op: Placement, element: Id): Overruling | undefined {
    const current = this.describer.currentOf(element);
    if (op.action !== "move" || current.id === op.id) return undefined;
    // Two people who drop an item on one folder agree, whichever index it gets.
    const isFromOutside = this.describer.placement(op.from).object !== op.object;
    const isEquivalent =
      writeJson(current.slot) === writeJson(op.slot) || (isFromOutside && !("key" in op.slot));
    if (current.object === op.object && isEquivalent) return undefined;
    const edit = op.id;
    if (this.doc.fate(edit) !== "rejected") return { kind: "moved", edit, element, by: current.id };
    const by = this.pathFrom(op.object).find((step) => this.log.areConcurrent(step, edit));
    return { kind: "cycle", edit, element, by };
  }

  private trashed(op: Placement | SpliceOperation, element: Id): Overruling | undefined {
    const { doc, log } = this;
    const edit = op.id;
    const path = this.pathFrom(element);
    const deleted = doc.elementOf(path[path.length - 1]);
    const removers = this.removersOf(deleted);

    // It was intended if one operation came after the whole path and the delete: someone deleted it
    // as it stands, or saw that it was going into the trash.
    const knew = (who: Id, what: Id): boolean => who === what || log.saw(who, what);
    const steps = [edit, ...path];
    const last = steps.reduce((a, b) => (parseId(b).counter > parseId(a).counter ? b : a));
    const wasIntended = [last, ...removers].some(
      (who) => steps.every((step) => knew(who, step)) && removers.some((it) => knew(who, it)),
    );
    if (wasIntended) return undefined;

    const concurrentMoves = path.filter((step) => log.areConcurrent(step, edit));
    const remover = removers.find((it) => log.areConcurrent(it, edit));
    const by = remover ?? concurrentMoves.find((step) => removers.some((it) => !log.saw(it, step)));
    if (!by) return undefined;
    const isArrival =
      op.action !== "splice" &&
      this.describer.partOf(op).role !== "field" &&
      (op.action === "move" || op.predecessors.length === 0);
    return {
      kind: isArrival ? "stranded" : "deleted",
      edit,
      element,
      by,
      deleted,
      wasMovedThere: !remover,
    };
  }

  private hidden(op: Operation, element: Id): Overruling | undefined {
    const { doc } = this;
    const location = doc.location(element);
    const winner = location?.state === "hidden" && doc.get(location.object, location.key);
    if (!winner || writeJson(doc.toJSON(winner)) === writeJson(doc.toJSON(element)))
      return undefined;
    const by = this.describer.currentOf(winner).id;
    if (!this.log.areConcurrent(by, op.id)) return undefined;
    return { kind: "hidden", edit: op.id, element, by };
  }

  /** Two values still show if the new one is edited again, or the old one is edited concurrently. */
  private doubled(op: Placement): Overruling | undefined {
    if (op.action === "move") return undefined;
    for (const predecessor of op.predecessors) {
      const replaced = this.doc.elementOf(predecessor);
      const by = this.doc.placementOf(replaced);
      if (by === predecessor || this.describer.partOf(op).role === "field") continue;
      const old = this.survivorOf(replaced, op.id);
      const element =
        old && this.successorsOf(op.id, () => true).find((successor) => this.shows(successor));
      if (element && element !== old) return { kind: "doubled", edit: op.id, element, by, old };
    }
    return undefined;
  }

  private survived({ id: edit, predecessors }: Operation): Overruling | undefined {
    for (const predecessor of predecessors) {
      // Undoing a rename deletes the name's element, which is not a delete to the user.
      if (this.describer.partOf(this.describer.placement(predecessor)).role === "field") continue;
      const element = this.survivorOf(this.doc.elementOf(predecessor), edit);
      if (!element) continue;
      const { id } = this.describer.currentOf(element);
      const by = this.log.areConcurrent(id, edit) ? id : undefined;
      return { kind: "survived", edit, element, by };
    }
    return undefined;
  }

  /** What still shows of an element that `edit` was to remove. */
  private survivorOf(element: Id, edit: Id): Id | undefined {
    return this.successorsOf(element, (put) => this.log.areConcurrent(put, edit)).find(
      (successor) => this.shows(successor) && !this.isReplaced(successor, edit),
    );
  }

  /** An element, the values that were written over it, and so on. */
  private successorsOf(element: Id, counts: (put: Id) => boolean): Id[] {
    const successors = new Set([element]);
    for (const successor of successors) {
      for (const op of this.log.actingOn(successor))
        if (this.doc.has(op) && counts(op)) successors.add(op);
    }
    return [...successors];
  }

  private mayHaveMissed({ id }: Operation, predecessor: Id): boolean {
    const element = this.doc.elementOf(predecessor);
    if (element !== predecessor && this.doc.fate(predecessor) === "rejected") return true;
    for (const op of this.log.actingOn(element)) if (this.log.areConcurrent(op, id)) return true;
    return false;
  }

  /** Whether anyone, its author included, has acted on the element after seeing `edit`. */
  private isReplaced(element: Id, edit: Id): boolean {
    for (const op of this.log.actingOn(element)) if (this.log.saw(op, edit)) return true;
    return false;
  }

  /**
   * Whether the edit is part of deleting an item for good, or someone who had seen it has done that.
   */
  private isErased({ element, edit }: Overruling): boolean {
    const item = this.describer.itemAround(element);
    const mark = this.describer.workspace.item(item).isErased && this.doc.get(item, "erased");
    if (!mark) return false;
    return [mark, ...this.doc.conflicts(item, "erased")].some(
      (erasure) => erasure === edit || this.log.saw(erasure, edit),
    );
  }

  /**
   * The operations that removed an element. R6, R10: a move that lost counts only if no other
   * operation does.
   */
  private removersOf(element: Id): Id[] {
    const { doc, log } = this;
    const { id: placement } = this.describer.currentOf(element);
    const ops = [...log.actingOn(element)]
      .map((id) => log.operation(id))
      .filter(({ predecessors }) => predecessors.includes(placement));
    const withFate = (fate: string): Id[] =>
      ops
        .filter(({ id, action }) => (action === "move" ? doc.fate(id) : "standing") === fate)
        .map(({ id }) => id);
    const standing = withFate("standing");
    return standing.length > 0 ? standing : withFate("lost");
  }

  /** R7's walk: the placements from an element's own up to the root, or to a trashed element's. */
  private pathFrom(element: Id): Id[] {
    const path: Id[] = [];
    for (let at: Id | undefined = element; at && at !== ROOT; at = this.doc.parent(at)) {
      path.push(this.doc.placementOf(at) ?? at);
    }
    return path;
  }

  private shows(element: Id): boolean {
    return this.doc.location(element)?.state === "shown" && !this.doc.isInTrash(element);
  }
}
