/** What a change did, in the words of the activity feed. */
import type { Id, Operation } from "../../crdt/index.js";
import { erasureKey } from "../erasures.js";
import { quote } from "../quoting.js";
import { ROOT } from "../workspace.js";
import { authorName, type Narrator, type Placement } from "./narrator.js";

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
interface Deed {
  readonly verb: string;
  readonly subject: Id;
  /** What the subject was called, where its present name would mislead. */
  readonly called?: string;
  readonly rest?: string;
}

export function activityOf(narrator: Narrator, change: number): Activity {
  const { doc, log } = narrator;
  const { metadata } = log.at(change);
  const edits = log.editsOf(change);
  const ops = edits.slice(0, MAX_READ).map((id) => log.operation(id));
  const deeds = ops.flatMap(
    (op, at) => deedOf(narrator, op, ops.slice(Math.max(0, at - 1), at + 2)) ?? [],
  );
  const subject = deeds.at(0)?.subject ?? ROOT;
  const did =
    edits.length > MAX_READ
      ? `made ${edits.length.toLocaleString("en")} edits at once, starting with ${narrator.name(subject)}`
      : summarize(narrator, deeds);
  return {
    who: narrator.isMine(metadata) ? "You" : authorName(metadata),
    time: metadata.time,
    did,
    item: narrator.itemAround(subject),
    isOverruled: ops.some(({ id, action }) => action === "move" && doc.fate(id) !== "standing"),
  };
}

function summarize(narrator: Narrator, deeds: readonly Deed[]): string {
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

/** `around` is the edit with its neighbours in the change, since an undo takes a value out and puts one in. */
function deedOf(narrator: Narrator, op: Operation, around: readonly Operation[]): Deed | undefined {
  const { doc } = narrator;
  const placement = op.action === "delete" ? op.predecessors.at(0) : op.id;
  if (!placement) return undefined;
  const placed = narrator.placement(placement);
  const part = narrator.partOf(placed);
  const subject = doc.elementOf(placement);

  if (part.role === "field") {
    const isRefilled = around.some(
      (other) => other.action !== "delete" && other.object === part.item,
    );
    if (op.action !== "delete") return fieldDeed(narrator, op, part.item, part.key, around[0]);
    return isRefilled ? undefined : { verb: `removed the ${part.key} of`, subject: part.item };
  }
  if (op.action === "delete") {
    return { verb: "deleted", subject, rest: inPlace(narrator, "from", placed) };
  }
  if (op.action === "move") return moveDeed(narrator, op, subject);
  const old = op.predecessors.at(0);
  if (!old) return { verb: "added", subject, rest: inPlace(narrator, "to", op) };
  const rest = `from ${narrator.contents(doc.elementOf(old))} to ${narrator.contents(subject)}`;
  return { verb: "changed", subject: "key" in op.slot ? subject : op.object, rest };
}

/** A value's name says where it is already. */
function inPlace(narrator: Narrator, preposition: string, op: Placement): string | undefined {
  return narrator.partOf(op).role === "item" ? `${preposition} ${narrator.place(op)}` : undefined;
}

function moveDeed(narrator: Narrator, move: Placement & { from: Id }, subject: Id): Deed {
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
): Deed | undefined {
  const { doc } = narrator;
  const element = doc.elementOf(op.id);
  switch (key) {
    case "name": {
      const old = (previous.action === "delete" ? previous : op).predecessors.at(0);
      const called = old && narrator.contents(doc.elementOf(old));
      return { verb: "renamed", subject, called, rest: `to ${narrator.contents(element)}` };
    }
    case "done":
      return { verb: doc.toJSON(element) === true ? "ticked" : "unticked", subject };
    case "note":
      return { verb: "edited the note on", subject };
    case "content":
      return { verb: "replaced", subject };
    case "erased":
      return { verb: "permanently deleted", subject };
    default:
      if (subject === ROOT && key === "children") return { verb: "started", subject };
      if (!key.startsWith(erasureKey(""))) return { verb: `set ${quote(key)} on`, subject };
      return subject === ROOT ? undefined : { verb: "permanently deleted a version of", subject };
  }
}
