/** Closes a local change: finds its dependencies, and adds it to the history. */
import { ChangeTable } from "../format/change-table.js";
import { encodeBatch } from "../format/encode.js";
import { Action, Target } from "../op-table.js";
import { NONE } from "../table.js";
import type { Metadata } from "../types.js";
import type { Actor, Row } from "./actors.js";
import type { History } from "./history.js";
import type { OpSet } from "./opset.js";

/** Records that `author`'s next change depends on `actor`'s latest. */
interface DependencyList {
  dependOnLatest(author: Actor, actor: Actor): void;
}

/** Makes the operations from `first` on into `author`'s next change. */
export function commit(history: History, author: Actor, first: Row, metadata?: Metadata): void {
  const { ops } = history;
  listDependencies(history, author, first, history);
  history.commit(author, history.maxCounter + 1, ops.counter(ops.last), metadata);
}

/** The exact size of the change that `commit` would make, as a batch of its own. It alters nothing. */
export function measure(history: History, author: Actor, first: Row, metadata?: Metadata): number {
  const table = new UncommittedChange(history.ops, first);
  listDependencies(history, author, first, table);
  const change = table.closeChange(
    author.index,
    author.count + 1,
    history.maxCounter + 1,
    metadata,
  );
  return encodeBatch(table, [change]).length;
}

/**
 * A change depends on the heads, and so on all that this replica has applied. By R12 it must also
 * depend directly on each actor whose operations it names, unless its author already has.
 */
function listDependencies(history: History, author: Actor, first: Row, list: DependencyList): void {
  const { ops, heads } = history;
  if (heads.size > 1 || !author.isHead) {
    for (const head of heads) if (head !== author) list.dependOnLatest(author, head);
  }
  for (let op = first; op <= ops.last; op++) {
    listAuthorOf(ops, ops.object(op), author, list);
    if (ops.action(op) === Action.Splice) listWriters(ops, op, author, list);
    else if (ops.target(op) !== Target.Key) listAuthorOf(ops, ops.position(op), author, list);
    if (ops.action(op) === Action.Move) listAuthorOf(ops, ops.from(op), author, list);
    for (let edge = ops.firstEdge(op); edge <= ops.lastEdge(op); edge++) {
      listAuthorOf(ops, ops.predecessor(edge), author, list);
    }
  }
}

function listAuthorOf(ops: OpSet, named: Row, author: Actor, list: DependencyList): void {
  if (named === NONE) return;
  const actor = ops.actorOf(named);
  if (!author.mayName(actor, ops.counter(named))) list.dependOnLatest(author, actor);
}

/** The writers of the characters that a splice names: its parent, and the last of each deleted range. */
function listWriters(ops: OpSet, splice: Row, author: Actor, list: DependencyList): void {
  const { parent, deleted } = ops.splice(splice);
  const listWriter = (name: string, index: number): void => {
    if (name === author.name) return;
    const writer = ops.actors.findOrAdd(name);
    const counter = ops.stringLog(ops.object(splice)).counterOf(writer, index);
    if (!author.mayName(writer, counter)) list.dependOnLatest(author, writer);
  };
  if (parent) listWriter(parent.actor, parent.index);
  for (const { actor, index, length } of deleted) listWriter(actor, index + length - 1);
}

/** A table of one change, over the OpSet's newest operations, for the encoder to read. */
class UncommittedChange extends ChangeTable<number, Row, Row> implements DependencyList {
  declare readonly ops: OpSet;
  private readonly listed = new Set<Actor>();

  constructor(
    ops: OpSet,
    private readonly first: Row,
  ) {
    super(ops, ops.actors.names);
  }

  idActor(row: Row): number {
    return this.ops.actor(row);
  }

  idCounter(row: Row): number {
    return this.ops.counter(row);
  }

  override firstOp(): Row {
    return this.first;
  }

  dependOnLatest(_author: Actor, actor: Actor): void {
    if (!this.listed.has(actor)) this.addDependency(actor.index, actor.count);
    this.listed.add(actor);
  }
}
