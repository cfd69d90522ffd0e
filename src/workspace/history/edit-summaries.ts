/** What a change did, in the words of the activity feed. */
import type { Id, Operation } from "../../crdt/index.js";
import { erasureKey } from "../files/erasures.js";
import { quote } from "../quoting.js";
import { ROOT } from "../workspace.js";
import {
  authorName,
  fieldName,
  type Narrator,
  type Placement,
  type SpliceOperation,
} from "./narrator.js";

/** A change with more edits than this is counted, and not read to its end. */
const MAX_READ = 500;

export interface Activity {
  /** "You", or a name. */
  readonly who: string;
  readonly time: number | undefined;
  /** Follows `who`, as in `moved “a.txt” from “Inbox” to “Docs”`. */
  readonly did: string;
  /** The item that it is mostly about. */
  readonly item: Id;
  /** Whether a merge has undone a move of it. */
  readonly isOverruled: boolean;
}

/** One edit, as `verb subject rest`. Edits with one verb are told together, without `rest` if that differs. */
interface EditSummary {
  readonly verb: string;
  readonly subject: Id;
  /** What the subject was called, where its present name would mislead. */
  readonly called?: string;
  readonly rest?: string;
  /** Set if the edit changed the subject's name. */
  readonly oldName?: string;
}

/** For a stretch of typing, `change` is its last change, and `first` its first. */
export function activityOf(narrator: Narrator, change: number, first = change): Activity {
  const { doc, log } = narrator;
  const { metadata } = log.at(change);
  const edits = log.editsOf(first);
  const lastEdit = (first === change ? edits : log.editsOf(change)).at(-1);
  const last = lastEdit && log.operation(lastEdit);
  const ops = edits.slice(0, MAX_READ).map((id) => log.operation(id));
  const deeds = ops.flatMap((op, at) => {
    const around = ops.slice(Math.max(0, at - 1), at + 2);
    return deedOf(narrator, op, around, last ?? op) ?? [];
  });
  const subject = deeds.at(0)?.subject ?? ROOT;
  const did =
    edits.length > MAX_READ
      ? `made ${edits.length.toLocaleString("en")} edits at once, starting with ${narrator.name(subject)}`
      : (splitOrJoin(narrator, ops, deeds) ?? summarize(narrator, deeds));
  return {
    who: narrator.isMine(metadata) ? "You" : authorName(metadata),
    time: metadata.time,
    did,
    item: narrator.itemAround(subject),
    isOverruled: ops.some(({ id, action }) => action === "move" && doc.fate(id) !== "standing"),
  };
}

/** One command that edits a task's name and makes or deletes another task. */
function splitOrJoin(
  narrator: Narrator,
  ops: readonly Operation[],
  deeds: readonly EditSummary[],
): string | undefined {
  const onTasks = deeds.filter(({ subject }) => narrator.workspace.item(subject).kind === "task");
  const [first, last] = [onTasks.at(0), onTasks.at(-1)];
  if (first?.oldName === undefined || !last || last.subject === first.subject) return undefined;
  if (last.verb === "added" && ops.length === 2) return `split ${first.oldName}`;
  const isOneGone = deeds.filter(({ verb }) => verb === "deleted").length === 1;
  if (last.verb !== "deleted" || !isOneGone) return undefined;
  return `joined ${narrator.name(last.subject)} to ${first.oldName}`;
}

function summarize(narrator: Narrator, deeds: readonly EditSummary[]): string {
  if (deeds.some(({ verb }) => verb === "started")) return "started the workspace";
  const verbs = new Set(deeds.map(({ verb }) => verb));
  if (verbs.has("permanently deleted")) verbs.delete("deleted");
  const phrases = [...verbs].map((verb) => {
    const alike = deeds.filter((deed) => deed.verb === verb);
    const [{ subject, called, rest }] = alike;
    const others = new Set(alike.map((deed) => deed.subject)).size - 1;
    const more = others > 0 ? `and ${others} more` : undefined;
    const shared = alike.every((deed) => deed.rest === rest) ? rest : undefined;
    return [verb, called ?? narrator.name(subject), more, shared].filter(Boolean).join(" ");
  });
  return phrases.join("; ") || "made a change that shows nowhere";
}

/**
 * `around` is the edit with its neighbours in the change, since an undo takes a value out and puts one
 * in. `last` ends the change or the stretch, and a text is quoted as it was then.
 */
function deedOf(
  narrator: Narrator,
  op: Operation,
  around: readonly Operation[],
  last: Operation,
): EditSummary | undefined {
  const { doc } = narrator;
  if (op.action === "splice") return textDeed(narrator, op, last);
  const placement = op.action === "delete" ? op.predecessors.at(0) : op.id;
  if (!placement) return undefined;
  const placed = narrator.placement(placement);
  const part = narrator.partOf(placed);
  const subject = doc.elementOf(placement);

  if (part.role === "field") {
    const isRefilled = around.some((other) => "slot" in other && other.object === part.item);
    if (op.action !== "delete")
      return fieldDeed(narrator, op, part.item, part.key, around[0], last);
    return isRefilled
      ? undefined
      : { verb: `removed the ${fieldName(part.key)} of`, subject: part.item };
  }
  if (op.action === "delete") {
    return { verb: "deleted", subject, rest: inPlace(narrator, "from", placed) };
  }
  if (op.action === "move") return moveDeed(narrator, op, subject);
  const old = op.predecessors.at(0);
  if (!old) return { verb: "added", subject, rest: inPlace(narrator, "to", op) };
  const rest = `from ${narrator.contentsAt(doc.elementOf(old), "before", op.id)} to ${narrator.contentsAt(subject, "after", last.id)}`;
  return { verb: "changed", subject: "key" in op.slot ? subject : op.object, rest };
}

function textDeed(narrator: Narrator, op: SpliceOperation, last: Operation): EditSummary {
  const part = narrator.partOf(narrator.placementFor(op));
  if (part.role !== "field") return { verb: "edited", subject: op.object };
  if (part.key !== "name") return { verb: `edited the ${part.key} on`, subject: part.item };
  const called = narrator.contentsAt(op.object, "before", op.id);
  return renaming(narrator, part.item, called, nameAfter(narrator, op.object, last));
}

/** What the name `element` has become by `last`, which may have put another string in its place. */
function nameAfter(narrator: Narrator, element: Id, last: Operation): string {
  const slotOf = (id: Id): string => {
    const { object, slot } = narrator.currentOf(id);
    return JSON.stringify([object, slot]);
  };
  const written =
    last.action === "splice" ? last.object : last.action === "put" ? last.id : element;
  return narrator.contentsAt(
    slotOf(written) === slotOf(element) ? written : element,
    "after",
    last.id,
  );
}

function renaming(
  narrator: Narrator,
  subject: Id,
  oldName: string | undefined,
  name: string,
): EditSummary {
  if (oldName === quote("")) return { verb: "typed", subject, oldName, called: name };
  // Long names are quoted by their start, which may not have changed.
  if (oldName === name) return { verb: "edited", subject, oldName, called: name };
  const verb = narrator.workspace.item(subject).kind === "task" ? "changed" : "renamed";
  return { verb, subject, oldName, called: oldName, rest: `to ${name}` };
}

/** A value's name says where it is already. */
function inPlace(narrator: Narrator, preposition: string, op: Placement): string | undefined {
  return narrator.partOf(op).role === "item" ? `${preposition} ${narrator.place(op)}` : undefined;
}

function moveDeed(narrator: Narrator, move: Placement & { from: Id }, subject: Id): EditSummary {
  const { log } = narrator;
  const source = narrator.placement(move.from);
  // A value's name says its key and its item already.
  const isValue = narrator.partOf(move).role === "value";
  const [from, to] = [source, move].map((op) =>
    isValue ? (narrator.innerHolder(op) ?? "the top level") : narrator.place(op),
  );
  const wasDeleted = [...log.actingOn(subject)].some(
    (id) => log.operation(id).predecessors.includes(move.from) && log.saw(move.id, id),
  );
  if (wasDeleted) return { verb: "restored", subject, rest: `to ${to}` };
  if (source.object !== move.object) {
    return { verb: "moved", subject, rest: `from ${from} to ${to}` };
  }
  if (!("key" in move.slot))
    return { verb: "reordered", subject, rest: isValue ? undefined : `in ${to}` };
  const called = narrator.place(source);
  return called === narrator.place(move)
    ? { verb: "kept", subject }
    : { verb: "renamed", subject, called, rest: `to ${quote(move.slot.key)}` };
}

function fieldDeed(
  narrator: Narrator,
  op: Placement,
  subject: Id,
  key: string,
  previous: Operation,
  last: Operation,
): EditSummary | undefined {
  const { doc } = narrator;
  const element = doc.elementOf(op.id);
  switch (key) {
    case "name": {
      const old = (previous.action === "delete" ? previous : op).predecessors.at(0);
      const called = old && narrator.contentsAt(doc.elementOf(old), "before", op.id);
      return renaming(narrator, subject, called, nameAfter(narrator, element, last));
    }
    case "done":
      return { verb: doc.toJSON(element) === true ? "ticked" : "unticked", subject };
    case "note":
      return { verb: "edited the note on", subject };
    case "due":
      return { verb: "made", subject, rest: `due on ${narrator.contents(element)}` };
    case "assignee":
      return { verb: "assigned", subject, rest: `to ${narrator.contents(element)}` };
    case "content":
      return { verb: "replaced", subject };
    case "erased":
      return { verb: "permanently deleted", subject };
    default:
      if (subject === ROOT && key === "liveText")
        return { verb: "turned on live text in", subject };
      if (subject === ROOT && key === "children") return { verb: "started", subject };
      if (!key.startsWith(erasureKey(""))) return { verb: `set ${quote(key)} on`, subject };
      return subject === ROOT ? undefined : { verb: "permanently deleted a version of", subject };
  }
}
