/** What can be done about a notice. Each remedy is an ordinary change, which can be undone. */
import type { Id, DocTransaction } from "../../crdt/index.js";
import { CommandError } from "../command-error.js";
import { intoItself, newTask, throwIf } from "../commands.js";
import { writeJson } from "../formats/json-writer.js";
import { authorName, type ChangeDescriber, type Placement } from "../history/change-describer.js";
import { type FileContent, parseContent } from "../item.js";
import { JsonCommands } from "../json/commands.js";
import { JsonTree } from "../json/json-tree.js";
import { joinTexts, writeText } from "../text/write-text.js";
import { restore } from "../trash.js";
import { splitVersions } from "../files/versions.js";
import type { Notice } from "./notices.js";

export interface Remedy {
  readonly label: string;
  /** Throws a CommandError if it can no longer be done. */
  readonly apply: () => void;
}

/** One of the values that the user can choose between. */
export interface Version {
  readonly element: Id;
  /** As in "Yours", or "Ann’s". */
  readonly whose: string;
  /** In full. A file has `content` to show instead. */
  readonly text: string;
  readonly content: FileContent | undefined;
  readonly keep: Remedy;
}

export class Remedies {
  constructor(private readonly describer: ChangeDescriber) {}

  /** The remedies for one notice. A cycle has none, and nor has an item that was deleted for good. */
  for(notice: Notice): Remedy[] {
    const { describer } = this;
    const { workspace } = describer;
    const item = describer.itemAround(notice.element);
    switch (notice.kind) {
      case "moved":
        if (workspace.item(item).isErased) return [];
        return [{ label: "Move it to where you put it", apply: () => this.moveAgain([notice]) }];
      case "stranded":
      case "deleted":
        return this.restorations(item, notice.deleted);
      case "survived":
        return [{ label: "Delete it again", apply: () => this.deleteAgain([notice]) }];
      case "hidden":
      case "overwritten": {
        const versions = this.versions(notice);
        if (versions.length < 2) return [];
        if (!versions.every(({ content }) => content)) return this.keepAllTexts(notice, versions);
        const label = versions.length > 2 ? "Keep all the files" : "Keep both files";
        return [{ label, apply: () => splitVersions(workspace, item) }];
      }
      default:
        return [];
    }
  }

  /** For many notices of one kind, as one change. Of the other kinds, each needs a choice of its own. */
  forAll(notices: readonly Notice[]): Remedy | undefined {
    switch (notices[0].kind) {
      case "moved":
        return {
          label: "Move them all to where you put them",
          apply: () => this.moveAgain(notices),
        };
      case "survived":
        return { label: "Delete them all again", apply: () => this.deleteAgain(notices) };
      default:
        return undefined;
    }
  }

  /** The conflicting values, the user's first. Empty for a notice that is not about values. */
  versions(notice: Notice): Version[] {
    const { doc, workspace } = this.describer;
    const { element } = notice;
    if (notice.kind === "doubled") {
      const keep = (kept: Id, other: Id): void => {
        this.checkPresent(kept);
        workspace.change(`keeping ${this.describer.contents(kept)}`, (tx) => tx.remove(other));
      };
      return [
        this.version(element, () => keep(element, notice.old)),
        this.version(notice.old, () => keep(notice.old, element)),
      ];
    }
    if (notice.kind === "overwritten") {
      const both = [element, doc.occupantOf(element) ?? []].flat();
      return both.map((id) => this.version(id, () => this.resolveOverwrite(element, id)));
    }
    if (notice.kind !== "hidden") return [];
    const all = new Set([element, ...this.valuesInSlot(element)]);
    return [...all].map((id) => this.version(id, () => this.resolveConflict(id)));
  }

  private version(element: Id, apply: () => void): Version {
    const { describer } = this;
    const placement = describer.currentOf(element);
    const metadata = describer.metadataOf(placement.id);
    const isMine = describer.isMine(metadata);
    const whose = isMine ? "Yours" : `${authorName(metadata)}’s`;
    const json = describer.doc.toJSON(element);
    const part = describer.partOf(placement);
    const field = part.role === "field" ? part.key : undefined;
    let text = field && typeof json === "string" ? json : writeJson(json).trimEnd();
    if (field === "done") text = json === true ? "Done" : "Not done";
    const content = field === "content" ? parseContent(json) : undefined;
    return {
      element,
      whose,
      text,
      content,
      keep: { label: `Keep ${isMine ? "yours" : whose}`, apply },
    };
  }

  /** All the values in an element's slot, the shown one first. */
  private valuesInSlot(element: Id): Id[] {
    const { doc } = this.describer;
    const location = doc.location(element);
    if (!location || location.state === "trashed") return [];
    const { object, key } = location;
    return [doc.get(object, key) ?? [], doc.conflicts(object, key)].flat();
  }

  private resolveConflict(kept: Id): void {
    const { describer } = this;
    const { workspace } = describer;
    this.checkPresent(kept);
    const part = describer.partOf(describer.currentOf(kept));
    if (part.role !== "field") return this.jsonCommands(part.item).resolveConflict(kept);
    // R4: a move to a key replaces all that is there.
    workspace.change(`choosing a version of ${describer.name(part.item)}`, (tx) =>
      tx.move(kept, part.item, part.key),
    );
  }

  private resolveOverwrite(typed: Id, kept: Id): void {
    const { describer } = this;
    describer.workspace.change(`choosing a version of ${describer.name(kept)}`, (tx) =>
      this.keepOnly(tx, typed, kept),
    );
  }

  /** Leaves `kept` alone under the key where `mine` is or was. Moving `mine` first marks it as seen. */
  private keepOnly(tx: DocTransaction, mine: Id, kept: Id): void {
    const { doc } = this.describer;
    const location = doc.location(mine);
    const occupant = doc.occupantOf(mine);
    if (!location || !occupant) throw new CommandError("Someone has just deleted that.");
    this.checkPresent(kept === mine ? occupant : kept);
    for (const id of new Set([mine, kept])) tx.move(id, location.object, location.key);
  }

  /** Notes go one under the other, and a task's other names become tasks below it. */
  private keepAllTexts({ element }: Notice, versions: readonly Version[]): Remedy[] {
    const { describer } = this;
    const { doc, workspace } = describer;
    const part = describer.partOf(describer.currentOf(element));
    const { item } = part;
    const key = part.role === "field" ? part.key : undefined;
    if (key !== "note" && !(key === "name" && workspace.item(item).kind === "task")) return [];

    const keepAll = (tx: DocTransaction): void => {
      const [shown, place] = [doc.occupantOf(element), doc.location(item)];
      if (!shown || !place) throw new CommandError("Someone has just deleted that.");
      const texts = [shown, ...versions.map((version) => version.element)].map((id) =>
        doc.toJSON(id),
      );
      const [first, ...others] = new Set(texts.filter((text) => typeof text === "string"));
      this.keepOnly(tx, element, shown);
      if (key === "note")
        return writeText(workspace, tx, item, key, joinTexts([first, ...others], "\n"));
      for (const [at, name] of others.entries())
        tx.insert(place.object, Number(place.key) + 1 + at, newTask(name));
    };
    const apply = (): void =>
      workspace.change(`keeping every version of ${describer.name(item)}`, keepAll);
    return [{ label: versions.length > 2 ? "Keep them all" : "Keep both", apply }];
  }

  /** Repeats the moves that are still possible. Throws if none is. */
  private moveAgain(notices: readonly Notice[]): void {
    const { describer } = this;
    const moves = inListOrder(notices.map(({ edit }) => describer.placement(edit)).reverse());
    describer.workspace.change(`moving ${this.describe(notices)}`, (tx) => {
      const refusals = moves.map((move) =>
        describer.doc.isInTrash(move.object)
          ? "The place where you put it has been deleted. Restore that first."
          : this.repeat(tx, move),
      );
      if (refusals.every(Boolean)) throwIf(refusals[0]);
    });
  }

  private deleteAgain(notices: readonly Notice[]): void {
    const { workspace } = this.describer;
    workspace.change(`deleting ${this.describe(notices)}`, (tx) => {
      for (const { element } of notices) tx.remove(element);
    });
  }

  private describe(notices: readonly Notice[]): string {
    const count = notices.length.toLocaleString("en");
    return notices.length === 1 ? this.describer.name(notices[0].element) : `${count} items`;
  }

  private restorations(item: Id, deleted: Id): Remedy[] {
    const { describer } = this;
    const { workspace } = describer;
    if (workspace.item(item).isErased) return [];
    if (describer.itemAround(deleted) !== deleted) {
      return [
        { label: `Restore ${describer.name(deleted)}`, apply: () => this.restoreValue(deleted) },
      ];
    }
    return [...new Set([item, deleted])]
      .filter((id) => !workspace.item(id).isErased)
      .map((id) => ({
        label: `Restore ${describer.name(id)}`,
        apply: () => restore(workspace, id),
      }));
  }

  /** What held the value may have been deleted too. */
  private restoreValue(value: Id): void {
    const { describer } = this;
    const { doc, workspace } = describer;
    const item = describer.itemAround(value);
    const above = new Set([value]);
    for (const at of above) {
      const placement = describer.currentOf(at);
      if (!doc.parent(at)) {
        workspace.change(`restoring ${describer.name(at)}`, (tx) =>
          throwIf(this.repeat(tx, placement)),
        );
      }
      if (placement.object !== item) above.add(placement.object);
    }
    restore(workspace, item);
  }

  /** Places an element as before, or says why not. A JSON key that has been taken since is left alone. */
  private repeat(tx: DocTransaction, placement: Placement): string | undefined {
    const { doc, log, workspace } = this.describer;
    const { id, object } = placement;
    const element = doc.elementOf(id);
    const { role, item } = this.describer.partOf(placement);
    if (workspace.item(item).isErased) return `${workspace.describe([item])} was deleted for good.`;
    if (doc.contains(element, object)) {
      return intoItself(role === "item" ? workspace.kindOf(element) : "value");
    }
    let key = log.keyOf(id);
    if (typeof key === "number") {
      const own = doc.location(element);
      if (own?.object === object && own.state === "shown" && Number(own.key) < key) key--;
    } else if (object !== item && doc.get(object, key) !== element) {
      key = this.jsonCommands(item).freeKey(object, key);
    }
    tx.move(element, object, key);
    return undefined;
  }

  private jsonCommands(item: Id): JsonCommands {
    const { doc, workspace } = this.describer;
    return new JsonCommands(workspace, new JsonTree(doc, item));
  }

  private checkPresent(element: Id): void {
    if (!this.describer.doc.isInTrash(element)) return;
    throw new CommandError("Someone has just deleted or replaced that.");
  }
}

/**
 * Sorts moves, given oldest first, into the list order that R5 gives them. A new position goes
 * before the empty ones in its gap, so repeated moves keep their order only if they are made from
 * the top down.
 */
function inListOrder(moves: readonly Placement[]): Placement[] {
  const byId = new Map(moves.map((move) => [move.id, move]));
  const ordered: Placement[] = [];
  for (const move of moves) {
    const anchor = "after" in move.slot && move.slot.after && byId.get(move.slot.after);
    ordered.splice(anchor ? ordered.lastIndexOf(anchor) + 1 : 0, 0, move);
  }
  return ordered;
}
