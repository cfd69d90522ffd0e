/** The oracle's reading of R1 and R12: which operations of a pile of changes take part in a replay. */
import { type Change, type ChangeName, type Id, type Operation, parseId, ROOT } from "../types.js";
import { spliceMakesSense } from "./oracle-text.js";

/** R1. */
export function compareIds(a: Id, b: Id): number {
  const [left, right] = [parseId(a), parseId(b)];
  return left.counter - right.counter || (a === b ? 0 : left.actor < right.actor ? -1 : 1);
}

function nameOf({ actor, seq }: ChangeName): string {
  return `${seq}/${actor}`;
}

export function effectiveOperations(changes: readonly Change[]): Operation[] {
  const operations = new Map<Id, Operation>();
  /** Applied change → the greatest counter up to and including it. */
  const lastCounters = new Map<string, number>();
  /** Actor → every dependency that its changes have named so far. */
  const named = new Map<string, ChangeName[]>();

  function tryToApply(change: Change): boolean {
    const { actor, seq, start, dependencies } = change;
    const before = [...dependencies, ...(seq > 1 ? [{ actor, seq: seq - 1 }] : [])].map(nameOf);
    if (lastCounters.has(nameOf(change)) || !before.every((n) => lastCounters.has(n))) return false;

    const known = [...(named.get(actor) ?? []), ...dependencies];
    named.set(actor, known);
    const mayName = (id: Id): boolean => {
      const { counter, actor: owner } = parseId(id);
      const covers = (name: ChangeName): boolean =>
        name.actor === owner && counter <= (lastCounters.get(nameOf(name)) ?? 0);
      return owner === actor || known.some(covers);
    };

    const last = Math.max(0, ...before.map((name) => lastCounters.get(name) ?? 0));
    const countsRight = start === last + 1;
    lastCounters.set(nameOf(change), countsRight ? last + change.operations.length : last);

    const own = new Map<Id, Operation>();
    const lookUp = (id: Id): Operation | undefined =>
      mayName(id) ? (own.get(id) ?? operations.get(id)) : undefined;
    const hasSense = (op: Operation): boolean =>
      op.action === "splice"
        ? spliceMakesSense(op, [...operations.values(), ...own.values()], mayName)
        : makesSense(op, lookUp);
    const isSound = change.operations.every((op) => hasSense(op) && own.set(op.id, op));
    if (countsRight && isSound) for (const [id, op] of own) operations.set(id, op);
    return true;
  }

  while (changes.filter(tryToApply).length > 0);
  return [...operations.values()];
}

function makesSense(
  op: Exclude<Operation, { action: "splice" }>,
  lookUp: (id: Id) => Operation | undefined,
): boolean {
  const isPlacement = (id: Id): boolean => "slot" in (lookUp(id) ?? {});
  const descends = (id: Id, at: number): boolean =>
    at === 0 || compareIds(id, op.predecessors[at - 1]) < 0;
  if (!op.predecessors.every(isPlacement) || !op.predecessors.every(descends)) return false;
  if (op.action === "delete") return true;
  if (op.action === "move" && (!isPlacement(op.from) || "position" in op.slot)) return false;

  const object = lookUp(op.object);
  const type = op.object === ROOT ? "map" : object?.action === "make" ? object.type : undefined;
  if ("key" in op.slot) return type === "map";
  if (type !== "list") return false;

  const position = "after" in op.slot ? op.slot.after : op.slot.position;
  if (position === null) return true;
  const creator = lookUp(position);
  if (!creator || !("slot" in creator)) return false;
  return creator.object === op.object && "after" in creator.slot;
}
