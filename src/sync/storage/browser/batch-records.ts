import { compactBatch, joinBatches } from "../../../crdt/index.js";

/** The newest records are merged into one whenever there are this many. */
const MAX_TAIL_RECORDS = 64;
/** A record of this size is left as it is from then on, so that compaction has a bounded cost. */
const SEALED_BYTES = 256 << 10;

export type BatchKey = [workspace: string, number];

/** A workspace's batches are numbered from 0 to `next - 1`. Those from `tail` on may be merged. */
export interface Numbering {
  readonly tail: number;
  readonly next: number;
}

export const NO_RECORDS: Numbering = { tail: 0, next: 0 };

/** The `batches` store of either database, inside a transaction that writes. */
interface BatchStore {
  getAll(range: IDBKeyRange): Promise<Uint8Array[]>;
  put(batch: Uint8Array, key: BatchKey): Promise<unknown>;
  delete(range: IDBKeyRange): Promise<void>;
}

/** Adds a batch, if there is one, to a workspace's records. Returns how they are numbered then. */
export async function appendBatch(
  store: BatchStore,
  workspace: string,
  { tail, next }: Numbering,
  batch: Uint8Array | undefined,
): Promise<Numbering> {
  if (!batch) return { tail, next };
  if (next - tail >= MAX_TAIL_RECORDS && batch.length < SEALED_BYTES) {
    const range = IDBKeyRange.bound([workspace, tail], [workspace, []]);
    const records = await store.getAll(range);
    await store.delete(range);
    batch = compactBatch(joinBatches([...records, batch]));
    next = tail;
  }
  await store.put(batch, [workspace, next++]);
  return { tail: batch.length >= SEALED_BYTES ? next : tail, next };
}
