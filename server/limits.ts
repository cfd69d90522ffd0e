import type { Quota } from "../src/protocol/messages.js";
import type { WorkspaceRecord } from "./storage/store.js";

export interface Limits {
  /** Bytes in one change. */
  readonly maxMessage: number;
  /** Bytes in one file. */
  readonly maxFile: number;
  /** Bytes in a workspace's files. */
  readonly maxStorage: number;
  /** Bytes in a workspace's log. It is apart from the files, so that files can be deleted when storage is full. */
  readonly maxHistory: number;
  /** Messages a second on one socket, and HTTP requests a second to one workspace. */
  readonly maxRate: number;
  /** New workspaces an hour from one address. */
  readonly maxCreations: number;
  /** Sockets on this relay. */
  readonly maxConnections: number;
  /** Sockets to one workspace on this relay. */
  readonly maxWorkspaceConnections: number;
}

const [MiB, GiB] = [2 ** 20, 2 ** 30];

export const DEFAULT_LIMITS: Limits = {
  maxMessage: 32 * MiB,
  maxFile: GiB,
  maxStorage: 100 * GiB,
  maxHistory: GiB,
  maxRate: 5000,
  maxCreations: 1000,
  maxConnections: 10_000,
  maxWorkspaceConnections: 1000,
};

export function quotaOf(limits: Limits, { history, storage }: WorkspaceRecord): Quota {
  const { maxMessage, maxFile, maxHistory, maxStorage } = limits;
  return { maxMessage, maxFile, maxHistory, maxStorage, history, storage };
}
