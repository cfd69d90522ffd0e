import type { Id } from "../../crdt/index.js";
import { intoItself } from "../commands.js";
import { authorName, type Narrator } from "../history/narrator.js";
import type { Burial } from "./judge.js";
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
export function sumUp(notices: readonly Notice[]): string {
  return `${notices.length.toLocaleString("en")} ${SUMMARIES[notices[0].kind]}.`;
}

/** What happened, in plain words and with names. */
export function tell(narrator: Narrator, notice: Notice): string {
  const { doc, workspace } = narrator;
  const { edit, element, by } = notice;
  const it = narrator.name(element);
  const who = whoMade(narrator, by);
  const current = narrator.currentOf(element);
  const { role, item } = narrator.partOf(current);
  const trash = workspace.item(item).isErased ? "was deleted for good" : "is in the trash";

  switch (notice.kind) {
    case "moved": {
      const [yours, theirs] = [narrator.placement(edit), current].map((op) => narrator.place(op));
      const move =
        yours === theirs
          ? `You moved ${it}, but ${who} moved it to another place in ${theirs} at the same time.`
          : `You moved ${it} to ${yours}, but ${who} moved it to ${theirs} at the same time.`;
      return doc.isInTrash(element) ? `${move} It ${trash}.` : move;
    }
    case "cycle": {
      const rule = intoItself(role === "item" ? workspace.kindOf(element) : "value");
      const undone = `Your move of ${it} into ${narrator.place(narrator.placement(edit))} was undone`;
      if (!by) return `${undone} by a merge. ${rule}`;
      const theirs = `${narrator.name(doc.elementOf(by))} into ${narrator.place(narrator.placement(by))}`;
      return `${undone}, because ${who} moved ${theirs} at the same time. ${rule}`;
    }
    case "stranded": {
      const op = narrator.placement(edit);
      const place = narrator.place(op);
      const yours = op.action === "move" ? `moved ${it} to ${place}` : `added ${it} to ${place}`;
      const gone = notice.deleted === element ? "it" : narrator.name(notice.deleted);
      const end = role === "item" ? ` ${it} ${trash}.` : "";
      return `You ${yours}, but ${who} ${buried(narrator, notice, gone)}.${end}`;
    }
    case "deleted": {
      const verbs = new Set([edit, ...notice.others].map((id) => verbOf(narrator, id)).reverse());
      const yours = `${new Intl.ListFormat("en").format(verbs)} ${it}`;
      const isSame = role === "field" && notice.deleted === item;
      const gone = isSame ? "it" : narrator.name(notice.deleted);
      const end = role === "value" ? "" : ` ${isSame ? "It" : it} ${trash}.`;
      return `You ${yours}, but ${who} ${buried(narrator, notice, gone)}.${end}`;
    }
    case "survived": {
      const place = narrator.place(current);
      if (!by)
        return `You deleted ${it}, but a merge undid its last move, and left it in ${place}.`;
      const theirs = current.action === "move" ? `moved it to ${place}` : "edited it";
      return `You deleted ${it}, but ${who} ${theirs} at the same time, so it is still there.`;
    }
    case "hidden": {
      const part = narrator.partOf(current);
      const what = (part.role === "field" && FIELD_NOUNS.get(part.key)) || "values";
      return `You and ${who} gave ${it} different ${what} at the same time. Yours is kept, but hidden.`;
    }
    case "overwritten": {
      const part = narrator.partOf(current);
      const what = part.role === "field" ? `the ${part.key} of ${it}` : it;
      return `You typed in ${what}, but ${who} replaced it at the same time. Yours is kept, but hidden.`;
    }
    case "doubled": {
      const [yours, old] = [element, notice.old].map((id) => narrator.contents(id));
      const place = narrator.place(narrator.currentOf(notice.old));
      return `You changed ${old} to ${yours} in ${narrator.name(item)}, but ${who} moved it to ${place} at the same time, so both show.`;
    }
  }
}

/** For the middle of a sentence. */
function whoMade(narrator: Narrator, op: Id | undefined): string {
  const metadata = op ? narrator.metadataOf(op) : {};
  if (narrator.isMine(metadata)) return "another tab of yours";
  return metadata.author?.trim() ? authorName(metadata) : "someone";
}

function buried(narrator: Narrator, { by, wasCarried }: Notice & Burial, gone: string): string {
  const op = by && narrator.log.operation(by);
  if (!op || !("slot" in op)) return `deleted ${gone} at the same time`;
  if (!wasCarried) return `replaced ${gone} at the same time`;
  const moved = narrator.name(narrator.doc.elementOf(op.id));
  return `moved ${moved} to ${narrator.place(op)} at the same time, and ${gone} was deleted`;
}

function verbOf(narrator: Narrator, edit: Id): string {
  const { doc, log } = narrator;
  if (log.operation(edit).action === "splice") return "typed in";
  const part = narrator.partOf(narrator.placement(edit));
  if (part.role !== "field") return "edited";
  if (part.key === "done") return doc.toJSON(doc.elementOf(edit)) === true ? "ticked" : "unticked";
  return FIELD_VERBS.get(part.key) ?? "edited";
}

/** Where an item or a value is now. */
export function whereabouts(narrator: Narrator, element: Id): string {
  const isGone = narrator.doc.isInTrash(element);
  const place = isGone ? "the trash" : narrator.place(narrator.currentOf(element));
  return `${narrator.name(element)} is ${place === "the top level" ? "at" : "in"} ${place}.`;
}
