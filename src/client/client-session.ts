import type { Doc } from "../crdt/index.js";
import type { AccessLimits } from "../sync/access-limits.js";
import type { FileSync } from "../sync/files/file-sync.js";
import type { SyncStatus } from "../sync/status.js";

/** What a client needs of a `Session`. The playground has its own, which has no relay. */
export interface ClientSession {
  readonly doc: Doc;
  readonly status: SyncStatus;
  readonly files: Pick<FileSync, "add" | "read" | "readMany" | "sendThenAdd">;
  readonly limits: Pick<AccessLimits, "checkFileSize">;
  readonly api: { readonly workspace: string };
  /** Calls `listener` soon after `status` has changed. Returns the function that stops that. */
  subscribe(listener: () => void): () => void;
}

/** What came of merging a file's versions. See `WorkspaceClient.mergeVersions`. */
export type MergeOutcome = "merged" | "apart" | "waiting";
