import type { Doc, Metadata } from "../../src/crdt/index.js";
import type { AccessLimits } from "../../src/sync/access-limits.js";
import type { FileSync } from "../../src/sync/files/file-sync.js";
import type { Id } from "../../src/workspace/item.js";
import type { Workspace } from "../../src/workspace/workspace.js";

/** What the mirror needs of a `WorkspaceClient`. The simulation has its own, with no network. */
export interface Remote {
  readonly tree: Workspace;
  readonly session: {
    readonly isCaughtUp: boolean;
    readonly limits: Pick<AccessLimits, "canEdit" | "checkFileSize">;
    readonly files: Pick<
      FileSync,
      "ask" | "inquire" | "known" | "isErased" | "sendThenAdd" | "readMany"
    >;
    merge(other: Doc): void;
  };
  mergeVersions(file: Id): Promise<"merged" | "apart" | "waiting">;
}

export type Signature = Pick<Metadata, "author" | "authorId">;
