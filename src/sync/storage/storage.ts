import type { Doc } from "../../crdt/index.js";
import type { HashedBlob } from "../files/hashing.js";
import type { Counts, Quota, Right } from "../../protocol/messages.js";

/** What was last heard from the relay, so that a page that opens offline knows where it stands. */
export interface RelayState {
  readonly saved: Counts;
  readonly right?: Right;
  readonly quota?: Quota;
  readonly batchFormat?: number;
}

export interface FileRecord {
  readonly hash: string;
  readonly size: number;
  /** Whether the relay was last known to have it. */
  readonly isSent: boolean;
  /** Set if storing its bytes was tried and failed, so that there is only this record. */
  readonly isLost?: boolean;
}

export interface KeepOptions {
  /** Resolve only when the changes would survive a power cut. */
  readonly isUrgent: boolean;
  /** Store the document's history in place of the stored one. */
  readonly replace: boolean;
}

export interface StoredDoc {
  /** Where two of them disagree, the earlier counts. */
  readonly batches: Uint8Array[];
  readonly relay: RelayState | undefined;
}

/** Opens the storage of the workspace with this ID. */
export type StorageProvider = (workspace: string) => WorkspaceStorage;

/** One workspace's storage on this device. Every kind passes `testing/contract.ts`. */
export interface WorkspaceStorage {
  /** Whether a browser's tabs share it. They then also pass their changes to each other. */
  readonly isSharedByTabs?: boolean;

  load(): Promise<StoredDoc>;
  /** Stores the changes of `doc` that it lacks. */
  keep(doc: Doc, relay: RelayState, how: KeepOptions): Promise<void>;

  listFiles(): Promise<FileRecord[]>;
  putFiles(files: readonly HashedBlob[], isSent: boolean): Promise<void>;
  getFile(hash: string): Promise<Blob | undefined>;
  markFiles(hashes: readonly string[], isSent: boolean): Promise<void>;
  dropFiles(hashes: readonly string[]): Promise<void>;

  /** Calls `listener` when the storage has been closed or wiped from outside. */
  onLoss(listener: () => void): void;
  /** Removes all that it holds of the workspace. */
  wipe(): Promise<void>;
  close(): void;
}
