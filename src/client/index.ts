/** `regraft/client`: a live workspace, in Node or in a browser. */
export type { Right } from "../protocol/messages.js";
export { Refusal, type RefusalCode } from "../protocol/refusal.js";
export { hashBlob, type HashedBlob } from "../sync/files/hashing.js";
export type { Session } from "../sync/session.js";
export type { Safety, SyncStatus } from "../sync/status.js";
export { browserStorage } from "../sync/storage/browser/indexeddb.js";
export { memoryStorage } from "../sync/storage/memory.js";
export type { StorageProvider, WorkspaceStorage } from "../sync/storage/storage.js";
export type { ConnectionState } from "../sync/transport/connection.js";
export { defaultNetwork, type Network } from "../sync/transport/network.js";
export type { Links } from "../sync/transport/relay-api.js";
export { CommandError } from "../workspace/command-error.js";
export type { FileAttributes } from "../workspace/files/attributes.js";
export { connect, type ConnectOptions, createWorkspace } from "./connect.js";
export type { Entry, TaskFields } from "./entries.js";
export { openWorkspace, type OpenOptions, type WorkspaceHandle } from "./workspace-handle.js";
