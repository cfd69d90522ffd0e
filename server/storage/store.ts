import type { Access } from "../access.js";

export interface WorkspaceRecord {
  readonly id: string;
  /** Milliseconds since 1970. */
  readonly created: number;
  readonly access: Access;
  /** The log's entries have the positions 1 to `head`, with no gaps. */
  readonly head: number;
  /** The bytes in its log. */
  readonly history: number;
  /** The bytes in its files. */
  readonly storage: number;
}

/** The state of a workspace that a writer checked its changes against. */
export type AppendBase = Pick<WorkspaceRecord, "head" | "access">;

/** A workspace and the sizes of its unmarked files, by hash, as they were at one instant. */
export interface Inventory {
  readonly workspace: WorkspaceRecord;
  readonly files: Map<string, number>;
}

/** What the relay keeps in memory of each change in an open workspace. */
export interface EntrySummary {
  readonly actor: string;
  readonly seq: number;
  readonly fingerprint: number;
  readonly size: number;
}

export interface Entry extends EntrySummary {
  readonly bytes: Uint8Array;
}

/** A hint from one relay to the others on the same store. It may be lost. */
export type Notice =
  /** The log has grown, the keys have changed or the workspace is gone: read it again. */
  | { type: "changed"; workspace: string }
  | { type: "file"; workspace: string; hash: string }
  | { type: "presence"; workspace: string; peer: string; state: string | null }
  /** A relay has opened the workspace, and asks the others to publish its presence. */
  | { type: "roll-call"; workspace: string }
  /** From the store itself: notices may be missed, or have been. */
  | { type: "gap" };

/** Whole files of up to 256 KiB, by hash. */
export type FileBytes = ReadonlyMap<string, Uint8Array>;

export type FileOutcome = "stored" | "no-room" | "no-workspace";

/**
 * Bytes that one request leaves for a later one, which may reach another relay: bundles of numbered
 * parts. They need not survive a crash, and are in no backup. A name has only `[0-9a-z-]`.
 */
export interface Scratch {
  /** Replaces any part of that number. */
  put(id: string, name: string, part: number, bytes: Uint8Array): Promise<void>;
  get(id: string, name: string, part: number): Promise<Uint8Array | undefined>;
  /** By name, the numbers of the parts in each of a workspace's bundles, in no order. */
  list(id: string): Promise<Map<string, number[]>>;
  drop(id: string, name: string): Promise<void>;
  /** Makes room on a full disk. Returns the bundle's workspace and name, if there was any. */
  dropLargest(): Promise<{ id: string; name: string } | undefined>;
}

/**
 * Where a relay keeps everything. A write resolves only once it would survive a power cut. The store
 * knows nothing of batches: the relay checks changes, and the store keeps them in order.
 */
export interface Store {
  readonly scratch: Scratch;
  /** False for a data folder on read-only media. */
  readonly isWritable: boolean;

  createWorkspace(id: string, access: Access, created: number): Promise<void>;
  getWorkspace(id: string): Promise<WorkspaceRecord | undefined>;
  getInventory(id: string): Promise<Inventory | undefined>;
  /** Oldest first. */
  listWorkspaces(): Promise<WorkspaceRecord[]>;
  /** Atomically replaces its keys. If `update` throws, so does this. False if it does not exist. */
  updateAccess(id: string, update: (access: Access) => Access): Promise<boolean>;
  /** Deletes it with its log and its files. */
  deleteWorkspace(id: string): Promise<void>;

  /**
   * Appends all the entries, and returns the position that they follow. That is past `base.head` if
   * another relay has written meanwhile, which does no harm: refusing would let a busy relay starve
   * the rest. Appends none, and returns undefined, if the keys have changed, the log is shorter than
   * it was, or it has gained a change with the `(actor, seq)` of one of these.
   */
  append(id: string, base: AppendBase, entries: readonly Entry[]): Promise<number | undefined>;
  /** The entries with positions from `after + 1` to `last`, in order. */
  readSummaries(id: string, after: number, last: number): Promise<EntrySummary[]>;
  readChanges(id: string, after: number, last: number): Promise<Uint8Array[]>;

  /**
   * Keeps a file, unless that takes the workspace past `maxStorage`. It replaces any earlier copy,
   * which may be damaged. If `content` throws, so does this, and nothing is kept.
   */
  putFile(
    id: string,
    hash: string,
    content: AsyncIterable<Uint8Array>,
    maxStorage: number,
  ): Promise<FileOutcome>;
  /** Keeps all of them in one commit, or none. */
  putFiles(id: string, files: FileBytes, maxStorage: number): Promise<FileOutcome>;
  /** Those of `hashes` whose bytes it can read. The caller has seen that they are small. */
  readFiles(id: string, hashes: readonly string[]): Promise<FileBytes>;
  /** The sizes of those of `hashes` that it has, and has not marked as damaged. */
  fileSizes(id: string, hashes: readonly string[]): Promise<Map<string, number>>;
  /** The sizes of all the files that are marked as damaged. */
  damagedFiles(id: string): Promise<Map<string, number>>;
  /**
   * Sets or removes a file's mark. A marked file counts as missing, also in the workspace's storage,
   * but its bytes stay until it is replaced or deleted. False if nothing changed.
   */
  setDamaged(id: string, hash: string, isDamaged: boolean): Promise<boolean>;
  /**
   * The bytes from `start` up to `end`, unchecked, whether or not the file is marked. Throws a
   * DamagedFileError if they are gone.
   */
  readFile(id: string, hash: string, start: number, end: number): AsyncIterable<Uint8Array>;
  /** Deletes a file if the log ends at `head`. False if it does not. */
  deleteFile(id: string, hash: string, head: number): Promise<boolean>;

  /** Sends a notice to the other relays, and not to this one. */
  publish(notice: Notice): void;
  subscribe(listener: (notice: Notice) => void): void;

  /** Removes the uploads and the scratch bundles that nothing has been added to for `idleMs`. */
  sweep(idleMs: number): Promise<void>;
  /** Where there are file bytes that belong to no file, and that no sweep will remove. */
  findStrays(): Promise<string[]>;
  /** Rejects if the store cannot be reached. */
  ping(): Promise<void>;
  close(): Promise<void>;
}
