import type { Batch, BatchChange, BatchId, BatchOp } from "../format/batch.js";
import { withoutRuns } from "../format/decode.js";
import { encodeBatch } from "../format/encode.js";
import { Action, Target } from "../op-table.js";
import { NONE } from "../table.js";
import type { Character } from "../types.js";
import type { Actor } from "./actors.js";
import type { History } from "./history.js";
import type { OpSet, Row } from "./opset.js";
import type { StringLog } from "./string-log.js";
import { VoidChanges } from "./void-changes.js";

/** Stands for an ID that names no operation, or one that the change may not name. */
const UNKNOWN = -1 as Row;

/**
 * Copies changes from a batch into the history and the OpSet.
 *
 * A change that is well formed but makes no sense is *void* (R12): it keeps its place in the
 * history and does nothing. Refusing it would hold up every change that depends on it. The decision
 * depends on the change and its dependencies alone, so it is the same on every replica.
 */
export class Importer {
  private readonly ops: OpSet;
  /** The batch's actors, by the batch's own indexes. */
  private readonly actors: (Actor | undefined)[];

  /** The string of the last splice. Most name the same one as the splice before. */
  private spliced: { id: BatchId; author: Actor; log: StringLog } | undefined = undefined;

  constructor(
    private readonly history: History,
    private readonly batch: Batch,
  ) {
    this.ops = history.ops;
    this.actors = batch.actors.map((name) => this.ops.actors.find(name));
  }

  /**
   * Imports the whole batch, if every change is new and follows all that it depends on when they are
   * taken in `order`, or as they come. This is the usual case. Otherwise nothing is done.
   */
  tryAll(order?: readonly BatchChange[]): boolean {
    const { batch, history } = this;
    const count = batch.changes.last;
    const counts = this.actors.map((actor) => actor?.count ?? 0);
    for (let at = 0; at < count; at++) {
      const change = order ? order[at] : ((at + 1) as BatchChange);
      const last = batch.lastDependency(change);
      for (let dependency = batch.firstDependency(change); dependency <= last; dependency++) {
        if (batch.dependencySeq(dependency) > counts[batch.dependencyActor(dependency)])
          return false;
      }
      if (batch.seq(change) !== counts[batch.actor(change)] + 1) return false;
      counts[batch.actor(change)] += batch.span(change);
    }

    history.reserve(count, batch.ops.last);
    this.ops.values.reserveFor(batch.ops.values);
    for (let at = 0; at < count; at++) this.add(order ? order[at] : ((at + 1) as BatchChange));
    return true;
  }

  /** Imports a change that is new, and whose dependencies are all in the history. */
  add(change: BatchChange): void {
    const { batch, history } = this;
    const author = this.actor(batch.actor(change));
    const { changes } = author;

    let counter = changes.length === 0 ? 0 : history.lastCounter(changes[changes.length - 1]);
    const last = batch.lastDependency(change);
    for (let at = batch.firstDependency(change); at <= last; at++) {
      const actor = this.actor(batch.dependencyActor(at));
      counter = Math.max(counter, history.dependOn(author, actor, batch.dependencySeq(at)));
    }

    this.addAfter(counter, change, author);
  }

  /** Imports a change's operations. `counter` is the greatest in all that it depends on. */
  private addAfter(counter: number, change: BatchChange, author: Actor): void {
    const { batch, history } = this;
    // R1. A change that skips counters uses up none, so it cannot exhaust them for others.
    const start = batch.start(change);
    const countsRight = start === counter + 1;
    const makesSense = countsRight && this.copyOperations(change, author);
    const span = batch.span(change);
    if (span > 1 && !makesSense) return this.addStepByStep(counter, change, author);
    if (countsRight) counter += batch.opCount(change);
    const row = history.commit(author, start, counter, batch.metadataOf(change));
    if (!makesSense) (history.voided ??= new VoidChanges(this.ops.actors)).add(row, batch, change);
    if (span > 1) history.addSteps(author, span - 1);
  }

  /** Each keystroke of a run is valid or void just as it would be alone. */
  private addStepByStep(counter: number, run: BatchChange, author: Actor): void {
    const steps = withoutRuns(encodeBatch(this.batch, [run]));
    const importer = new Importer(this.history, steps);
    const [first, ...others] = steps.allChanges();
    importer.addAfter(counter, first, author);
    for (const change of others) importer.add(change);
  }

  private copyOperations(change: BatchChange, author: Actor): boolean {
    const { batch, ops } = this;
    const before = ops.last;
    const last = batch.lastOp(change);
    let counter = batch.start(change);
    for (let op = batch.firstOp(change); op <= last; op++) {
      if (!this.copyOperation(op, author)) {
        ops.discardAfter(before, author);
        this.spliced = undefined;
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
    if (action === Action.Splice) return this.copySplice(op, author);
    const target = source.target(op);

    const object = this.resolve(source.object(op), author);
    let slot = 0;
    if (target === Target.Key) {
      if (object === UNKNOWN || ops.action(object) !== Action.MakeMap) return false;
      slot = ops.internKey(source.key(op));
    } else if (target !== Target.None) {
      const position = (slot = this.resolve(source.position(op), author));
      if (object === UNKNOWN || ops.action(object) !== Action.MakeList) return false;
      const isHead = position === NONE && target === Target.Insert;
      if (!isHead && !this.isPositionIn(object, position)) return false;
    }

    let content = 0;
    if (action === Action.Put) content = ops.values.copy(source.values, source.valueRef(op));
    else if (action === Action.Move) {
      const from = (content = this.resolve(source.from(op), author));
      // R5: a move into a list makes a position of its own.
      if (!this.isPlacement(from) || target === Target.Position) return false;
    }
    ops.append(action, target, object, slot, content);

    let previous: Row = NONE;
    for (let edge = source.firstEdge(op); edge <= source.lastEdge(op); edge++) {
      const predecessor = this.resolve(source.predecessor(edge), author);
      if (!this.isPlacement(predecessor)) return false;
      if (previous !== NONE && ops.compare(predecessor, previous) >= 0) return false;
      ops.addPredecessor((previous = predecessor));
    }
    return true;
  }

  private copySplice(op: BatchOp, author: Actor): boolean {
    const source = this.batch.ops;
    const log = this.stringLog(source.object(op), author);
    if (!log) return false;
    const splice = source.splice(op);
    const { text, index, parent, side, deleted } = splice;
    for (let at = 0; at < deleted.length; at++) {
      const { length } = deleted[at];
      if (length === 0 || !this.mayName(author, log, deleted[at], length - 1)) return false;
    }
    if (text === "" ? deleted.length === 0 : index !== log.countOf(author)) return false;
    if (parent ? !this.mayName(author, log, parent, 0) : side === "left") return false;
    this.ops.addSplice(log, splice, source.run(op), author);
    return true;
  }

  /** Undefined unless `id` is a string that `author` may name. */
  private stringLog(id: BatchId, author: Actor): StringLog | undefined {
    const { ops, spliced } = this;
    if (spliced?.id === id && spliced.author === author) return spliced.log;
    const element = this.resolve(id, author);
    if (element === UNKNOWN || !ops.isString(element)) return undefined;
    this.spliced = { id, author, log: ops.stringLog(element) };
    return this.spliced.log;
  }

  /** Whether the character `further` on from this one exists, and `author` may name its operation. */
  private mayName(author: Actor, log: StringLog, first: Character, further: number): boolean {
    const actor = first.actor === author.name ? author : this.ops.actors.find(first.actor);
    const index = first.index + further;
    if (!actor || index >= log.countOf(actor)) return false;
    return actor === author || author.mayName(actor, log.counterOf(actor, index));
  }

  private isPlacement(row: Row): boolean {
    return row !== UNKNOWN && this.ops.isPlacement(row);
  }

  private isPositionIn(list: Row, row: Row): boolean {
    const { ops } = this;
    return row !== UNKNOWN && ops.target(row) === Target.Insert && ops.object(row) === list;
  }

  private resolve(id: BatchId, author: Actor): Row {
    if (id === NONE) return NONE;
    const actor = this.actor(this.batch.idActor(id));
    const counter = this.batch.idCounter(id);
    const row = author.mayName(actor, counter) ? this.ops.find(actor, counter) : NONE;
    return row === NONE ? UNKNOWN : row;
  }

  private actor(index: number): Actor {
    return (this.actors[index] ??= this.ops.actors.findOrAdd(this.batch.actors[index]));
  }
}
