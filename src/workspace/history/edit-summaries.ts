/** What a change did, in the words of the activity feed. */
import type { Id, Operation } from "../../crdt/index.js";
import { erasureKey } from "../files/erasures.js";
import { quote } from "../quoting.js";
import { ROOT } from "../workspace.js";
import {
  authorName,
  fieldName,
  type ChangeDescriber,
  type Placement,
  type SpliceOperation,
} from "./change-describer.js";

/** A change with more edits than this is counted, and not read to its end. */
const MAX_EDITS_READ = 500;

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

/**
 * One edit, as `verb subject rest`. Edits with the same verb share a phrase, without `rest` if that
 * differs.
 */
interface EditSummary {
  readonly verb: string;
  readonly subject: Id;
  /** What the subject was called, where its present name would mislead. */
  readonly subjectName?: string;
  readonly rest?: string;
  /** Set if the edit changed the subject's name. */
  readonly oldName?: string;
}

/**
 * The feed's entry for a change. For a typing run, `change` is its last change, and `first` its
 * first.
 */
export function activityOf(describer: ChangeDescriber, change: number, first = change): Activity {
  const { doc, log } = describer;
  const { metadata } = log.at(change);
  const edits = log.editsOf(first);
  const lastEdit = (first === change ? edits : log.editsOf(change)).at(-1);
  const last = lastEdit && log.operation(lastEdit);
  const ops = edits.slice(0, MAX_EDITS_READ).map((id) => log.operation(id));
  const summaries = ops.flatMap((op, at) => {
    const neighbours = ops.slice(Math.max(0, at - 1), at + 2);
    return summarizeEdit(describer, op, neighbours, last ?? op) ?? [];
  });
  const subject = summaries.at(0)?.subject ?? ROOT;
  const did =
    edits.length > MAX_EDITS_READ
      ? `made ${edits.length.toLocaleString("en")} edits at once, starting with ${describer.name(subject)}`
      : (splitOrJoin(describer, ops, summaries) ?? toPhrase(describer, summaries));
  return {
    who: describer.isMine(metadata) ? "You" : authorName(metadata),
    time: metadata.time,
    did,
    item: describer.itemAround(subject),
    isOverruled: ops.some(({ id, action }) => action === "move" && doc.fate(id) !== "standing"),
  };
}

/**
 * Recognizes a split or a join: a change that edits one task's name, and adds or deletes another
 * task.
 */
function splitOrJoin(
  describer: ChangeDescriber,
  ops: readonly Operation[],
  summaries: readonly EditSummary[],
): string | undefined {
  const onTasks = summaries.filter(
    ({ subject }) => describer.workspace.item(subject).kind === "task",
  );
  const [first, last] = [onTasks.at(0), onTasks.at(-1)];
  if (first?.oldName === undefined || !last || last.subject === first.subject) return undefined;
  if (last.verb === "added" && ops.length === 2) return `split ${first.oldName}`;
  const isOneDeleted = summaries.filter(({ verb }) => verb === "deleted").length === 1;
  if (last.verb !== "deleted" || !isOneDeleted) return undefined;
  return `joined ${describer.name(last.subject)} to ${first.oldName}`;
}

function toPhrase(describer: ChangeDescriber, summaries: readonly EditSummary[]): string {
  if (summaries.some(({ verb }) => verb === "started")) return "started the workspace";
  const verbs = new Set(summaries.map(({ verb }) => verb));
  if (verbs.has("permanently deleted")) verbs.delete("deleted");
  const phrases = [...verbs].map((verb) => {
    const sameVerb = summaries.filter((summary) => summary.verb === verb);
    const [{ subject, subjectName, rest }] = sameVerb;
    const others = new Set(sameVerb.map((summary) => summary.subject)).size - 1;
    const more = others > 0 ? `and ${others} more` : undefined;
    const shared = sameVerb.every((summary) => summary.rest === rest) ? rest : undefined;
    return [verb, subjectName ?? describer.name(subject), more, shared].filter(Boolean).join(" ");
  });
  return phrases.join("; ") || "made a change that shows nowhere";
}

/**
 * `neighbours` is `op` with the operations before and after it, which are needed because an undo
 * deletes one value and puts another. Texts are quoted as they were after `last`, the final
 * operation of the change or the typing run.
 */
function summarizeEdit(
  describer: ChangeDescriber,
  op: Operation,
  neighbours: readonly Operation[],
  last: Operation,
): EditSummary | undefined {
  const { doc } = describer;
  if (op.action === "splice") return summarizeSplice(describer, op, last);
  const placement = op.action === "delete" ? op.predecessors.at(0) : op.id;
  if (!placement) return undefined;
  const placed = describer.placement(placement);
  const part = describer.partOf(placed);
  const subject = doc.elementOf(placement);

  if (part.role === "field") {
    if (part.key === "modified") return undefined;
    const isRefilled = neighbours.some((other) => "slot" in other && other.object === part.item);
    if (op.action !== "delete")
      return summarizeFieldEdit(describer, op, part.item, part.key, neighbours[0], last);
    return isRefilled
      ? undefined
      : { verb: `removed the ${fieldName(part.key)} of`, subject: part.item };
  }
  if (op.action === "delete") {
    return { verb: "deleted", subject, rest: inPlace(describer, "from", placed) };
  }
  if (op.action === "move") return summarizeMove(describer, op, subject);
  const old = op.predecessors.at(0);
  if (!old) return { verb: "added", subject, rest: inPlace(describer, "to", op) };
  const rest = `from ${describer.contentsAt(doc.elementOf(old), "before", op.id)} to ${describer.contentsAt(subject, "after", last.id)}`;
  return { verb: "changed", subject: "key" in op.slot ? subject : op.object, rest };
}

function summarizeSplice(
  describer: ChangeDescriber,
  op: SpliceOperation,
  last: Operation,
): EditSummary {
  const part = describer.partOf(describer.placementFor(op));
  if (part.role !== "field") return { verb: "edited", subject: op.object };
  if (part.key !== "name") return { verb: `edited the ${part.key} on`, subject: part.item };
  const subjectName = describer.contentsAt(op.object, "before", op.id);
  return summarizeRename(describer, part.item, subjectName, nameAfter(describer, op.object, last));
}

/** What the name `element` has become by `last`, which may have put another string in its place. */
function nameAfter(describer: ChangeDescriber, element: Id, last: Operation): string {
  const slotOf = (id: Id): string => {
    const { object, slot } = describer.currentOf(id);
    return JSON.stringify([object, slot]);
  };
  const written =
    last.action === "splice" ? last.object : last.action === "put" ? last.id : element;
  return describer.contentsAt(
    slotOf(written) === slotOf(element) ? written : element,
    "after",
    last.id,
  );
}

function summarizeRename(
  describer: ChangeDescriber,
  subject: Id,
  oldName: string | undefined,
  name: string,
): EditSummary {
  if (oldName === quote("")) return { verb: "typed", subject, oldName, subjectName: name };
  // Long names are quoted by their start, which may not have changed.
  if (oldName === name) return { verb: "edited", subject, oldName, subjectName: name };
  const verb = describer.workspace.item(subject).kind === "task" ? "changed" : "renamed";
  return { verb, subject, oldName, subjectName: oldName, rest: `to ${name}` };
}

/** As in `to “Docs”`. Undefined for a JSON value, whose name already includes its place. */
function inPlace(
  describer: ChangeDescriber,
  preposition: string,
  op: Placement,
): string | undefined {
  return describer.partOf(op).role === "item" ? `${preposition} ${describer.place(op)}` : undefined;
}

function summarizeMove(
  describer: ChangeDescriber,
  move: Placement & { from: Id },
  subject: Id,
): EditSummary {
  const { log } = describer;
  const source = describer.placement(move.from);
  // A JSON value's name already includes its key and its item.
  const isValue = describer.partOf(move).role === "value";
  const [from, to] = [source, move].map((op) =>
    isValue ? (describer.innerHolder(op) ?? "the top level") : describer.place(op),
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
  const subjectName = describer.place(source);
  return subjectName === describer.place(move)
    ? { verb: "kept", subject }
    : { verb: "renamed", subject, subjectName, rest: `to ${quote(move.slot.key)}` };
}

function summarizeFieldEdit(
  describer: ChangeDescriber,
  op: Placement,
  subject: Id,
  key: string,
  previous: Operation,
  last: Operation,
): EditSummary | undefined {
  const { doc } = describer;
  const element = doc.elementOf(op.id);
  switch (key) {
    case "name": {
      const old = (previous.action === "delete" ? previous : op).predecessors.at(0);
      const subjectName = old && describer.contentsAt(doc.elementOf(old), "before", op.id);
      return summarizeRename(describer, subject, subjectName, nameAfter(describer, element, last));
    }
    case "done":
      return { verb: doc.toJSON(element) === true ? "ticked" : "unticked", subject };
    case "note":
      return { verb: "edited the note on", subject };
    case "due":
      return { verb: "made", subject, rest: `due on ${describer.contents(element)}` };
    case "assignee":
      return { verb: "assigned", subject, rest: `to ${describer.contents(element)}` };
    case "content":
      return { verb: "replaced", subject };
    case "executable":
      return {
        verb: "made",
        subject,
        rest: doc.toJSON(element) === true ? "executable" : "not executable",
      };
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
