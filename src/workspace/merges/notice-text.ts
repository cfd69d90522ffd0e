import type { Id } from "../../crdt/index.js";
import { intoItself } from "../commands.js";
import { authorName, type ChangeDescriber } from "../history/change-describer.js";
import type { Trashing } from "./overruling.js";
import type { Notice } from "./notices.js";

const FIELD_VERBS = new Map([
  ["name", "renamed"],
  ["note", "edited the note on"],
  ["content", "replaced"],
]);
const FIELD_NOUNS = new Map([
  ["name", "names"],
  ["note", "notes"],
  ["content", "contents"],
  ["done", "ticks"],
  ["due", "due dates"],
  ["assignee", "people"],
]);

const SUMMARIES: Record<Notice["kind"], string> = {
  moved: "items that you moved were moved elsewhere",
  cycle: "of your moves would have put something inside itself",
  stranded: "items went into something that was being deleted",
  deleted: "items that you edited were being deleted",
  survived: "items that you deleted are still there",
  hidden: "of your edits are hidden by other people’s",
  overwritten: "texts that you typed in were being replaced",
  doubled: "values that you edited were being moved, and show twice",
};

/** For several notices of one kind. */
export function summarizeNotices(notices: readonly Notice[]): string {
  return `${notices.length.toLocaleString("en")} ${SUMMARIES[notices[0].kind]}.`;
}

/** What happened, in plain words and with names. */
export function describeNotice(describer: ChangeDescriber, notice: Notice): string {
  const { doc, workspace } = describer;
  const { edit, element, by } = notice;
  const it = describer.name(element);
  const who = whoMade(describer, by);
  const current = describer.currentOf(element);
  const { role, item } = describer.partOf(current);
  const trash = workspace.item(item).isErased ? "was deleted for good" : "is in the trash";

  switch (notice.kind) {
    case "moved": {
      const [yours, theirs] = [describer.placement(edit), current].map((op) => describer.place(op));
      const move =
        yours === theirs
          ? `You moved ${it}, but ${who} moved it to another place in ${theirs} at the same time.`
          : `You moved ${it} to ${yours}, but ${who} moved it to ${theirs} at the same time.`;
      return doc.isInTrash(element) ? `${move} It ${trash}.` : move;
    }
    case "cycle": {
      const rule = intoItself(role === "item" ? workspace.kindOf(element) : "value");
      const undone = `Your move of ${it} into ${describer.place(describer.placement(edit))} was undone`;
      if (!by) return `${undone} by a merge. ${rule}`;
      const theirs = `${describer.name(doc.elementOf(by))} into ${describer.place(describer.placement(by))}`;
      return `${undone}, because ${who} moved ${theirs} at the same time. ${rule}`;
    }
    case "stranded": {
      const op = describer.placement(edit);
      const place = describer.place(op);
      const yours = op.action === "move" ? `moved ${it} to ${place}` : `added ${it} to ${place}`;
      const deletedName = notice.deleted === element ? "it" : describer.name(notice.deleted);
      const end = role === "item" ? ` ${it} ${trash}.` : "";
      return `You ${yours}, but ${who} ${describeTrashing(describer, notice, deletedName)}.${end}`;
    }
    case "deleted": {
      const verbs = new Set([edit, ...notice.others].map((id) => verbOf(describer, id)).reverse());
      const yours = `${new Intl.ListFormat("en").format(verbs)} ${it}`;
      const isSame = role === "field" && notice.deleted === item;
      const deletedName = isSame ? "it" : describer.name(notice.deleted);
      const end = role === "value" ? "" : ` ${isSame ? "It" : it} ${trash}.`;
      return `You ${yours}, but ${who} ${describeTrashing(describer, notice, deletedName)}.${end}`;
    }
    case "survived": {
      const place = describer.place(current);
      if (!by)
        return `You deleted ${it}, but a merge undid its last move, and left it in ${place}.`;
      const theirs = current.action === "move" ? `moved it to ${place}` : "edited it";
      return `You deleted ${it}, but ${who} ${theirs} at the same time, so it is still there.`;
    }
    case "hidden": {
      const part = describer.partOf(current);
      const what = (part.role === "field" && FIELD_NOUNS.get(part.key)) || "values";
      return `You and ${who} gave ${it} different ${what} at the same time. Yours is kept, but hidden.`;
    }
    case "overwritten": {
      const part = describer.partOf(current);
      const what = part.role === "field" ? `the ${part.key} of ${it}` : it;
      return `You typed in ${what}, but ${who} replaced it at the same time. Yours is kept, but hidden.`;
    }
    case "doubled": {
      const [yours, old] = [element, notice.old].map((id) => describer.contents(id));
      const place = describer.place(describer.currentOf(notice.old));
      return `You changed ${old} to ${yours} in ${describer.name(item)}, but ${who} moved it to ${place} at the same time, so both show.`;
    }
  }
}

/** The author of `op`, worded for the middle of a sentence. */
function whoMade(describer: ChangeDescriber, op: Id | undefined): string {
  const metadata = op ? describer.metadataOf(op) : {};
  if (describer.isMine(metadata)) return "another tab of yours";
  return metadata.author?.trim() ? authorName(metadata) : "someone";
}

function describeTrashing(
  describer: ChangeDescriber,
  { by, wasMovedThere }: Notice & Trashing,
  deletedName: string,
): string {
  const op = by && describer.log.operation(by);
  if (!op || !("slot" in op)) return `deleted ${deletedName} at the same time`;
  if (!wasMovedThere) return `replaced ${deletedName} at the same time`;
  const moved = describer.name(describer.doc.elementOf(op.id));
  return `moved ${moved} to ${describer.place(op)} at the same time, and ${deletedName} was deleted`;
}

function verbOf(describer: ChangeDescriber, edit: Id): string {
  const { doc, log } = describer;
  if (log.operation(edit).action === "splice") return "typed in";
  const part = describer.partOf(describer.placement(edit));
  if (part.role !== "field") return "edited";
  if (part.key === "done") return doc.toJSON(doc.elementOf(edit)) === true ? "ticked" : "unticked";
  return FIELD_VERBS.get(part.key) ?? "edited";
}

/** Where an item or a value is now. */
export function describeLocation(describer: ChangeDescriber, element: Id): string {
  const isGone = describer.doc.isInTrash(element);
  const place = isGone ? "the trash" : describer.place(describer.currentOf(element));
  return `${describer.name(element)} is ${place === "the top level" ? "at" : "in"} ${place}.`;
}
