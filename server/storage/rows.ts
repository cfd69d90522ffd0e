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
