import type { Batch, BatchChange, BatchId, BatchOp } from "../format/batch.js";
import { Action, Target } from "../op-table.js";
import { NONE } from "../table.js";
import type { Actor } from "./actors.js";
import type { History } from "./history.js";
import type { OpSet, Row } from "./opset.js";
import { VoidChanges } from "./void-changes.js";

/** Stands for an ID that names no operation, or one that the change may not name. */
const UNKNOWN = -1 as Row;

/**
 * Copies changes from a batch into the history and the OpSet.
 *
 * A change that is well formed but makes no sense is *void* (R12): it keeps its place in the
 * history and does nothing. Refusing it would hold up every change that depends on it. The verdict
 * rests on the change and its dependencies alone, so it is the same on every replica.
 */
export class Importer {
  private readonly ops: OpSet;
  /** The batch's actors, by the batch's own indexes. */
  private readonly actors: (Actor | undefined)[];

  constructor(
    private readonly history: History,
    private readonly batch: Batch,
  ) {
    this.ops = history.ops;
    this.actors = batch.actors.map((name) => this.ops.actors.find(name));
  }

  /** Whether every change is new, and follows all that it depends on. This is the usual case. */
  isInOrder(): boolean {
    const { batch } = this;
    const counts = this.actors.map((actor) => actor?.changes.length ?? 0);
    let dependency = 1;
    for (let change = 1; change <= batch.changes.last; change++) {
      for (; dependency <= batch.dependenciesOf.last(change); dependency++) {
        const count = counts[batch.dependencyActor.get(dependency)];
        if (batch.dependencySeq.get(dependency) > count) return false;
      }
      if (batch.seq.get(change) !== ++counts[batch.actor.get(change)]) return false;
    }
    return true;
  }

  /** Imports a change that is new, and whose dependencies are all in the history. */
  add(change: BatchChange): void {
    const { batch, history } = this;
    const author = this.actor(batch.actor.get(change));
    const { changes } = author;

    let counter = changes.length === 0 ? 0 : history.lastCounter.get(changes[changes.length - 1]);
    const last = batch.dependenciesOf.last(change);
    for (let at = batch.dependenciesOf.first(change); at <= last; at++) {
      const actor = this.actor(batch.dependencyActor.get(at));
      counter = Math.max(counter, history.dependOn(author, actor, batch.dependencySeq.get(at)));
    }

    // R1. A counter that leaps takes up no counters, so nobody can be made to run out of them.
    const start = batch.start.get(change);
    const countsRight = start === counter + 1;
    const makesSense = countsRight && this.copyOperations(change, author);
    if (countsRight) counter += batch.opsOf.count(change);
    const row = history.commit(author, start, counter, batch.metadataOf(change));
    if (!makesSense) (history.voided ??= new VoidChanges(this.ops.actors)).add(row, batch, change);
  }

  private copyOperations(change: BatchChange, author: Actor): boolean {
    const { batch, ops } = this;
    const before = ops.last;
    const last = batch.opsOf.last(change);
    let counter = batch.start.get(change);
    for (let op = batch.opsOf.first(change); op <= last; op++) {
      if (!this.copyOperation(op, author)) {
        ops.discardAfter(before, author);
        return false;
      }
      ops.stamp(author, counter++);
    }
    return true;
  }

  private copyOperation(op: BatchOp, author: Actor): boolean {
    const { ops } = this;
    const source = this.batch.ops;
    const action = source.action(op);
    const target = source.target(op);

    const object = this.resolve(source.object.get(op), author);
    let slot = 0;
    if (target === Target.Key) {
      if (object === UNKNOWN || ops.action(object) !== Action.MakeMap) return false;
      slot = ops.internKey(source.keys[source.key.get(op)]);
    } else if (target !== Target.None) {
      const position = (slot = this.resolve(source.position.get(op), author));
      if (object === UNKNOWN || ops.action(object) !== Action.MakeList) return false;
      const isHead = position === NONE && target === Target.Insert;
      if (!isHead && !this.isPositionIn(object, position)) return false;
    }

    let content = 0;
    if (action === Action.Put) content = ops.addValue(source.values[source.value.get(op)]);
    else if (action === Action.Move) {
      const from = (content = this.resolve(source.from.get(op), author));
      // R5: a move into a list makes a position of its own.
      if (!this.isPlacement(from) || target === Target.Position) return false;
    }
    ops.append(action, target, object, slot, content);

    let previous: Row = NONE;
    for (let edge = source.edgesOf.first(op); edge <= source.edgesOf.last(op); edge++) {
      const predecessor = this.resolve(source.predecessor.get(edge), author);
      if (!this.isPlacement(predecessor)) return false;
      if (previous !== NONE && ops.compare(predecessor, previous) >= 0) return false;
      ops.addPredecessor((previous = predecessor));
    }
    return true;
  }

  private isPlacement(row: Row): boolean {
    return row !== UNKNOWN && this.ops.isPlacement(row);
  }

  private isPositionIn(list: Row, row: Row): boolean {
    const { ops } = this;
    return row !== UNKNOWN && ops.target(row) === Target.Insert && ops.object.get(row) === list;
  }

  private resolve(id: BatchId, author: Actor): Row {
    if (id === NONE) return NONE;
    const actor = this.actor(this.batch.idActor.get(id));
    const counter = this.batch.idCounter.get(id);
    const row = author.mayName(actor, counter) ? this.ops.find(actor, counter) : NONE;
    return row === NONE ? UNKNOWN : row;
  }

  private actor(index: number): Actor {
    return (this.actors[index] ??= this.ops.actors.findOrAdd(this.batch.actors[index]));
  }
}
