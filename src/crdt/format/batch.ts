import { OpTable } from "../op-table.js";
import { field, type Index, NONE, shorten, Table } from "../table.js";
import { ChangeTable } from "./change-table.js";
import { ChunkStrings } from "./chunk-strings.js";

export type BatchChange = Index<"batch change">;
export type BatchOp = Index<"batch operation">;
/** A Lamport ID in a batch. NONE is the root, or the head of a list. */
export type BatchId = Index<"batch id">;

/** Above this many records, a batch's memory is not worth keeping for reuse. */
const REUSE_LIMIT = 1 << 17;
const MANY_SPLICES = 1024;
const FEW_ACTORS = 4;

const ID_ACTOR = field(0);
const ID_COUNTER = field(1);

/** A decoded batch: changes as they travel, well formed but not yet checked against any document. */
export class Batch extends ChangeTable<BatchChange, BatchOp, BatchId> {
  private static spare: Batch | undefined;

  declare readonly actors: string[];
  /** Whether any of its records is a run of keystrokes. */
  hasRuns = false;
  /** The decoder keeps its scratch space here, to be reused with the rest. */
  readonly strings: ChunkStrings = new ChunkStrings(this);
  private readonly ids = new Table<BatchId>(2);
  /** The indexes of the actors after the first few, which are quicker to search for. */
  private readonly laterActors = new Map<string, number>();

  constructor(actors: string[] = []) {
    super(new OpTable(), actors);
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
    // A long history of typing is loaded once, and its tables would outweigh the text many times.
    if (records > REUSE_LIMIT || ops.splices.length > MANY_SPLICES) return;
    if (this.laterActors.size > 0) this.laterActors.clear();
    this.hasRuns = false;
    this.ids.rewind();
    this.changes.rewind();
    this.dependencies.rewind();
    ops.rows.rewind();
    ops.edges.rewind();
    shorten(this.actors, 0);
    shorten(this.metadata, 1);
    shorten(ops.keys, 0);
    shorten(ops.splices, 0);
    ops.values.clear();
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
    this.ids.set(id, ID_ACTOR, actor);
    this.ids.set(id, ID_COUNTER, counter);
    return id;
  }

  idActor(id: BatchId): number {
    return this.ids.get(id, ID_ACTOR);
  }

  idCounter(id: BatchId): number {
    return this.ids.get(id, ID_COUNTER);
  }

  byCounter(): BatchChange[] {
    return this.allChanges().sort((a, b) => this.start(a) - this.start(b));
  }

  allChanges(): BatchChange[] {
    const changes: BatchChange[] = [];
    for (let change = 1 as BatchChange; change <= this.changes.last; change++) changes.push(change);
    return changes;
  }
}
