import type { Doc } from "../../crdt/index.js";
import type { HashedBlob } from "../files/hashing.js";
import type { Counts, Quota, Right } from "../../protocol/messages.js";

/** What was last heard from the relay, so that a page that opens offline knows where it stands. */
export interface RelayMemo {
  readonly saved: Counts;
  readonly right?: Right;
  readonly quota?: Quota;
  readonly batchFormat?: number;
}

export interface FileNote {
  readonly hash: string;
  readonly size: number;
  /** Whether the relay was last known to have it. */
  readonly isSent: boolean;
}

/** One workspace's storage on this device, which all its tabs share. */
export interface WorkspaceStorage {
  load(): Promise<{ batches: Uint8Array[]; memo: RelayMemo | undefined }>;
  /**
   * Stores the changes of `doc` that it lacks, or all of them in place of its own. With `isUrgent` it
   * resolves only when they would survive a power cut.
   */
  keep(doc: Doc, memo: RelayMemo, how: { isUrgent: boolean; replace: boolean }): Promise<void>;

  listFiles(): Promise<FileNote[]>;
  putFiles(files: readonly HashedBlob[], isSent: boolean): Promise<void>;
  getFile(hash: string): Promise<Blob | undefined>;
  markFiles(hashes: readonly string[], isSent: boolean): Promise<void>;
  dropFiles(hashes: readonly string[]): Promise<void>;

  /** Calls `listener` when the browser has closed or wiped the storage under us. */
  onLoss(listener: () => void): void;
  /** Removes all that it holds of the workspace. */
  wipe(): Promise<void>;
  close(): void;
}
