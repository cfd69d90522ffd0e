/**
 * Mends a fork: this replica and the relay hold different changes under one actor and number. The
 * relay's stay as they are, since others have them. Ours are written again under a new actor, with
 * the same counters, so that both survive. The characters that they wrote become the new actor's.
 */
import {
  type Change,
  type ChangeName,
  type Character,
  type CharacterRange,
  type Doc,
  formatId,
  type Id,
  type Operation,
  parseId,
  type Slot,
  type Splice,
  splitBatch,
  writeBatch,
} from "../../crdt/index.js";
import { VersionVector } from "../../protocol/version-vector.js";
import { fingerprintOf } from "../../protocol/messages.js";

/** The last change that both sides agree on, and the history in which ours come after it. */
export interface MendedFork {
  readonly agreed: ChangeName;
  readonly history: Uint8Array;
}

/** Undefined if `doc` agrees with all of `theirs`, the fingerprints of the relay's changes by `actor`. */
export function mendFork(
  doc: Doc,
  actor: string,
  theirs: readonly number[],
  relay: VersionVector,
): MendedFork | undefined {
  const ours = splitBatch(doc.changesSince({ ...doc.version(), [actor]: 0 }));
  const first = ours
    .slice(0, theirs.length)
    .find(({ seq, bytes }) => fingerprintOf(bytes) !== theirs[seq - 1]);
  if (!first) return undefined;

  const history = [...doc.history()];
  const agreed = { actor, seq: first.seq - 1 };
  // Named after its content, so that every tab that holds this branch rewrites it to the same bytes.
  const suffix = (fingerprintOf(first.bytes) >>> 0).toString(36);
  const branch = new Branch(history, agreed, `${actor.slice(0, 64)}~${suffix}`);

  /** For each actor, its first change that comes after the branch. */
  const tainted = new Map([[actor, first.seq]]);
  const isTainted = (name: ChangeName): boolean =>
    name.seq >= (tainted.get(name.actor) ?? Infinity);
  const kept = history.flatMap((change) => {
    if (!isTainted(change) && !change.dependencies.some(isTainted)) return [change];
    if (!isTainted(change)) tainted.set(change.actor, change.seq);
    // Someone else's change that the relay has is meant for the relay's branch. It will come again.
    const isRelays = change.actor !== actor && change.seq <= relay.get(change.actor);
    return isRelays ? [] : [branch.rewrite(change)];
  });
  return { agreed, history: writeBatch(kept) };
}

/** One actor's changes after `agreed`, and what they are to be called. */
class Branch {
  private readonly firstCounter: number;
  /** R12: the new actor may only name what it depends on directly, so it repeats the old one's. */
  private readonly inherited = new VersionVector();
  /** R13: by string, the index of the first character that a splice of the branch wrote there. */
  private readonly firstIndexes = new Map<Id, number>();

  constructor(
    history: readonly Change[],
    private readonly agreed: ChangeName,
    private readonly newActor: string,
  ) {
    const own = history.filter((change) => change.actor === agreed.actor);
    this.firstCounter = own[agreed.seq].start;
    for (const { dependencies } of own.slice(0, agreed.seq)) {
      this.inherited.raise(dependencies.map(({ actor, seq }) => [actor, seq]));
    }
    for (const op of own.slice(agreed.seq).flatMap(({ operations }) => operations)) {
      if (op.action !== "splice" || op.text === "" || this.firstIndexes.has(op.object)) continue;
      this.firstIndexes.set(op.object, op.index);
    }
  }

  rewrite(change: Change): Change {
    const name = this.name(change);
    const dependencies = change.dependencies.map((dependency) => this.name(dependency));
    const isFirst = name.actor === this.newActor && name.seq === 1;
    if (isFirst) {
      for (const [actor, seq] of this.inherited.toCounts()) dependencies.push({ actor, seq });
    }
    if (this.agreed.seq > 0 && (isFirst || dependencies.some((d) => d.actor === this.newActor))) {
      dependencies.push(this.agreed);
    }
    const operations = change.operations.map((op) => this.operation(op));
    return { ...change, ...name, dependencies, operations };
  }

  private name({ actor, seq }: ChangeName): ChangeName {
    const isOurs = actor === this.agreed.actor && seq > this.agreed.seq;
    return isOurs ? { actor: this.newActor, seq: seq - this.agreed.seq } : { actor, seq };
  }

  private id(id: Id): Id {
    const { counter, actor } = parseId(id);
    const isOurs = actor === this.agreed.actor && counter >= this.firstCounter;
    return isOurs ? formatId(counter, this.newActor) : id;
  }

  private operation(op: Operation): Operation {
    const predecessors = op.predecessors.map((id) => this.id(id)).sort(greatestFirst);
    if (op.action === "delete") return { ...op, predecessors };
    if (op.action === "splice") return { ...op, ...this.splice(op), object: this.id(op.object) };
    const moved = { ...op, predecessors, object: this.id(op.object), slot: this.slot(op.slot) };
    return moved.action === "move" ? { ...moved, from: this.id(moved.from) } : moved;
  }

  private splice(op: Extract<Operation, { action: "splice" }>): Splice {
    const { text, side, parent, object } = op;
    // All of a string that the branch put is the branch's.
    const first = this.id(object) === object ? (this.firstIndexes.get(object) ?? Infinity) : 0;
    const isOurs = text !== "" && this.id(op.id) !== op.id;
    return {
      text,
      side,
      index: isOurs ? op.index - first : op.index,
      parent: parent && this.character(parent, first),
      deleted: op.deleted.flatMap((range) => this.ranges(range, first)),
    };
  }

  /** `first` is the index of the branch's first character in this string. */
  private character({ actor, index }: Character, first: number): Character {
    const isOurs = actor === this.agreed.actor && index >= first;
    return isOurs ? { actor: this.newActor, index: index - first } : { actor, index };
  }

  /** A range that starts before the branch and ends in it becomes two. */
  private ranges(range: CharacterRange, first: number): CharacterRange[] {
    const { actor, index, length } = range;
    const before = first - index;
    if (actor !== this.agreed.actor || before <= 0 || before >= length) {
      return [{ ...this.character(range, first), length }];
    }
    return [
      { actor, index, length: before },
      { actor: this.newActor, index: 0, length: length - before },
    ];
  }

  private slot(slot: Slot): Slot {
    if ("position" in slot) return { position: this.id(slot.position) };
    return "after" in slot && slot.after !== null ? { after: this.id(slot.after) } : slot;
  }
}

function greatestFirst(a: Id, b: Id): number {
  const [left, right] = [parseId(a), parseId(b)];
  return right.counter - left.counter || (left.actor < right.actor ? 1 : -1);
}
