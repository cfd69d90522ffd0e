import type { ClientSession, WorkspaceClient } from "../client/workspace-client.js";
import type { Version } from "../crdt/index.js";
import type { FileSync } from "../sync/files/file-sync.js";
import type { Presence } from "../sync/presence.js";
import type { SyncStatus } from "../sync/status.js";
import type { RelayApi } from "../sync/transport/relay-api.js";

export type AppClient = WorkspaceClient<AppSession>;

export interface AppStatus extends SyncStatus {
  /** The name of the device at the other end, where that is not a relay. */
  readonly peer?: string;
}

/** What an app needs of a `Session`. The playground has its own, which lives in memory. */
export interface AppSession extends ClientSession {
  readonly status: AppStatus;
  readonly files: ClientSession["files"] & Pick<FileSync, "known" | "ask" | "isDamagedOnRelay">;
  readonly presence: Pick<Presence, "peers" | "set" | "subscribe">;
  readonly api: Pick<RelayApi, "workspace" | "links" | "replaceKey" | "streamingUrl" | "zipUrl">;
  reconnect(): void;
  close(): void;
}

export interface SessionState {
  readonly status: AppStatus;
  /** The version of the document that is on screen. Items are read from the document, not copied. */
  readonly version: Version;
}

export function canEdit({ status }: SessionState): boolean {
  return status.right !== "view";
}

/** False in the playground, which has no links or addresses to hand out. */
export function hasRelay({ status }: SessionState): boolean {
  return status.peer === undefined;
}
