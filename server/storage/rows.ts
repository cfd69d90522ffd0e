/** How both databases hold the values that are not plain. Only the stores write these columns. */
import type { Access } from "../access.js";
import type { EntrySummary, WorkspaceRecord } from "./store.js";

export type WorkspaceRow = Omit<WorkspaceRecord, "access"> & { access: string };

export function toRecord(row: WorkspaceRow): WorkspaceRecord {
  return { ...row, access: JSON.parse(row.access) as Access };
}

/** An actor is kept as a JSON string, since it need not be valid Unicode. */
export function toSummary({ actor, seq, fingerprint, size }: EntrySummary): EntrySummary {
  return { actor: JSON.parse(actor) as string, seq, fingerprint, size };
}

/**
 * A file is marked as damaged by a prefix on the `hash` of its row in `files`. Every lookup by hash
 * then misses it, also in a relay from before the mark, which takes an upload of it as a new file.
 */
export function damagedKey(hash: string): string {
  return `damaged:${hash}`;
}

/** A condition on `files` that an index serves. Hexadecimal has no "m". */
export const IS_DAMAGED = "(hash > 'damaged:' AND hash < 'damaged;')";

/** The sizes of one workspace's damaged files. A relay from before the mark may have healed some. */
export function selectDamaged(table: string, workspace: string): string {
  return `SELECT substr(hash, 9) AS hash, size FROM ${table} AS marked
    WHERE workspace = ${workspace} AND ${IS_DAMAGED} AND NOT EXISTS
      (SELECT 1 FROM ${table} WHERE workspace = marked.workspace AND hash = substr(marked.hash, 9))`;
}

export interface SizeRow {
  readonly hash: string;
  readonly size: number;
}

export function toSizes(rows: readonly SizeRow[]): Map<string, number> {
  return new Map(rows.map(({ hash, size }) => [hash, size]));
}
