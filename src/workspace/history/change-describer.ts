import {
  ChangeLog,
  type Doc,
  type Id,
  type Metadata,
  type Operation,
  type Placement,
} from "../../crdt/index.js";
import { parseContent } from "../item.js";
import { JsonTree } from "../json/json-tree.js";
import { quote } from "../quoting.js";
import { ROOT, type Workspace } from "../workspace.js";

export type { Placement };
export type SpliceOperation = Extract<Operation, { action: "splice" }>;

/** What a placement is to the user: an item, one of an item's fields, or a value in a JSON item. */
export type Part =
  | { readonly role: "item" | "value"; readonly item: Id }
  | { readonly role: "field"; readonly item: Id; readonly key: string };

/**
 * Describes operations in the user's terms, for notices and the activity feed. It uses things'
 * current names.
 */
export class ChangeDescriber {
  readonly doc: Doc;
  readonly log: ChangeLog;
  private readonly pastTexts = new Map<string, string>();

  /** `authorId` is the current user's. After `Doc.reset`, make a new one. */
  constructor(
    readonly workspace: Workspace,
    readonly authorId: string | undefined,
  ) {
    this.doc = workspace.doc;
    this.log = new ChangeLog(workspace.doc);
  }

  placement(id: Id): Placement {
    const op = this.log.operation(id);
    if ("slot" in op) return op;
    throw new Error(`${id} is a ${op.action}, and places nothing.`);
  }

  /** A placement itself, or for a splice the current placement of its string. */
  placementFor(op: Placement | SpliceOperation): Placement {
    return op.action === "splice" ? this.currentOf(op.object) : op;
  }

  /** An element's current placement (R3). Every element but the root has one. */
  currentOf(element: Id): Placement {
    return this.placement(this.doc.placementOf(element) ?? element);
  }

  metadataOf(op: Id): Metadata {
    return this.log.at(this.log.changeOf(op)).metadata;
  }

  isMine({ authorId }: Metadata): boolean {
    return authorId !== undefined && authorId === this.authorId;
  }

  /**
   * The item that an element belongs to. Deleted values' last locations can form a cycle that
   * reaches no item. It then follows their original placements, which cannot.
   */
  itemAround(element: Id): Id {
    const { workspace } = this;
    for (let at = element; ; at = this.placement(at).object) {
      const item = workspace.itemAround(at);
      if (item === ROOT || workspace.ownerOf(this.currentOf(item).object)) return item;
    }
  }

  partOf({ id, object, slot }: Placement): Part {
    const { workspace } = this;
    const item = this.itemAround(workspace.ownerOf(object) ?? object);
    if (workspace.item(item).childList === object) {
      return { role: "item", item: this.doc.elementOf(id) };
    }
    if (item !== object || !("key" in slot)) return { role: "value", item };
    const isValue = slot.key === "value" && workspace.item(item).kind === "json";
    return isValue ? { role: "value", item } : { role: "field", item, key: slot.key };
  }

  /** The key of the item's field that an operation sets or removes, if it does. */
  fieldKeyOf(op: Operation): string | undefined {
    const placement =
      op.action === "delete" ? op.predecessors.at(0) : op.action !== "splice" && op.id;
    const part = placement && this.partOf(this.placement(placement));
    return part && part.role === "field" ? part.key : undefined;
  }

  /**
   * A name for a sentence, as in `“Docs”` or `“port” in “config”`. A field is named after its item.
   */
  name(element: Id): string {
    if (element === ROOT) return "the workspace";
    const placement = this.currentOf(element);
    const { role, item } = this.partOf(placement);
    if (role === "item") return this.workspace.describe([item]);
    const around = item === ROOT ? "the workspace" : this.workspace.describe([item]);
    if (role === "field" || item === placement.object) return around;
    return `${this.valueName(element, item)} in ${around}`;
  }

  /** Where a placement puts its element, as in `“Docs”`, or `the key “port” of “server”`. */
  place(placement: Placement): string {
    const { object, slot } = placement;
    const owner = this.workspace.ownerOf(object);
    const { role, item } = this.partOf(placement);
    if (role === "item" && owner) return owner === ROOT ? "the top level" : this.name(owner);
    if (object === item) return this.name(item);
    const holder = this.innerHolder(placement) ?? this.name(item);
    return "key" in slot ? `the key ${quote(slot.key)} of ${holder}` : holder;
  }

  /** The map or list that a value is placed in, unless that is its item's whole value. */
  innerHolder(placement: Placement): string | undefined {
    const { object } = placement;
    const { item } = this.partOf(placement);
    const isInner = object !== item && this.currentOf(object).object !== item;
    return isInner ? this.valueName(object, item) : undefined;
  }

  /** An element's contents in a few words, as the author of an operation had them. */
  contentsAt(element: Id, when: "before" | "after", op: Id): string {
    if (this.log.splicesOf(element).next().done) return this.contents(element);
    // Cached, since a past text never changes, and computing it replays all the string's splices.
    const key = `${element} ${when} ${op}`;
    const text = this.pastTexts.get(key) ?? this.log.textAt(element, when, op);
    this.pastTexts.set(key, text);
    return quote(text);
  }

  /** An element's contents in a few words. */
  contents(element: Id): string {
    const type = this.doc.typeOf(element);
    if (type !== "scalar") return `a ${type}`;
    const json = this.doc.toJSON(element);
    if (parseContent(json)) return "a file";
    return typeof json === "string" ? quote(json) : JSON.stringify(json);
  }

  private valueName(element: Id, item: Id): string {
    const isBare =
      this.doc.typeOf(element) === "scalar" && !("key" in this.currentOf(element).slot);
    return isBare ? this.contents(element) : new JsonTree(this.doc, item).describe([element]);
  }
}

/** A change that a program made may have no author. */
export function authorName({ author }: Metadata): string {
  return author?.trim() || "Someone";
}

const FIELD_NAMES = new Map([
  ["done", "tick"],
  ["due", "due date"],
  ["assignee", "person"],
  ["executable", "executable bit"],
]);

/** What people call one of an item's keys. */
export function fieldName(key: string): string {
  return FIELD_NAMES.get(key) ?? key;
}
