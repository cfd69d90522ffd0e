import { OpTable } from "../op-table.js";
import { type Index, NONE, Table } from "../table.js";
import { ChangeTable } from "./change-table.js";

export type BatchChange = Index<"batch change">;
export type BatchOp = Index<"batch operation">;
/** A Lamport ID in a batch. NONE is the root, or the head of a list. */
export type BatchId = Index<"batch id">;

/** Above this many records, a batch's memory is not worth keeping for reuse. */
const REUSE_LIMIT = 1 << 17;
const FEW_ACTORS = 4;

/** A decoded batch: changes as they travel, well formed but not yet checked against any document. */
export class Batch extends ChangeTable<BatchChange, BatchOp, BatchId> {
  private static spare: Batch | undefined;

  declare readonly actors: string[];
  private readonly ids: Table<BatchId>;
  /** The indexes of the actors after the first few, which are quicker to search for. */
  private readonly laterActors = new Map<string, number>();

  constructor(actors: string[] = []) {
    const ids = new Table<BatchId>();
    super(new OpTable(), actors, ids.column(), ids.column());
    this.ids = ids;
  }

  /**
   * An empty batch, to be given back with `release`. Most batches hold one small change, and making
   * their tables afresh would cost more than applying it.
   */
  static borrow(): Batch {
    const batch = Batch.spare ?? new Batch();
    Batch.spare = undefined;
    return batch;
  }

  release(): void {
    const { ops } = this;
    const records = ops.last + this.ids.last + this.changes.last + this.dependencies.last;
    if (records > REUSE_LIMIT) return;
    if (this.laterActors.size > 0) this.laterActors.clear();
    this.ids.rewind();
    this.changes.rewind();
    this.dependencies.rewind();
    ops.rewind();
    ops.edges.rewind();
    shorten(this.actors, 0);
    shorten(this.metadata, 1);
    shorten(ops.keys, 0);
    shorten(ops.values, 0);
    Batch.spare = this;
  }

  /** Makes room for what `size` bytes of changes usually hold. It is only a guess, to save time. */
  expect(size: number): void {
    this.reserve(size >> 3, size >> 2);
    this.ids.reserve(size >> 2);
  }

  /** The index of an actor, which is listed once however often it is added. */
  addActor(name: string): number {
    const { actors, laterActors } = this;
    for (let at = 0; at < actors.length && at < FEW_ACTORS; at++)
      if (actors[at] === name) return at;
    if (actors.length >= FEW_ACTORS) {
      const known = laterActors.get(name);
      if (known !== undefined) return known;
      laterActors.set(name, actors.length);
    }
    return actors.push(name) - 1;
  }

  addId(actor: number, counter: number): BatchId {
    if (counter === 0) return NONE;
    const id = this.ids.add();
    this.idActor.set(id, actor);
    this.idCounter.set(id, counter);
    return id;
  }

  allChanges(): BatchChange[] {
    const changes: BatchChange[] = [];
    for (let change = 1 as BatchChange; change <= this.changes.last; change++) changes.push(change);
    return changes;
  }
}

/** Popping keeps the array's storage, where setting its length would free it. */
function shorten(array: unknown[], length: number): void {
  while (array.length > length) array.pop();
}
