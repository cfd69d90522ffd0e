/** `regraft/client`: a live workspace, in Node or in a browser. */
import { singleKey } from "../sync/transport/keys.js";
import { requestWorkspace } from "../sync/transport/relay-api.js";
import { Session, type SessionOptions } from "../sync/session.js";
import { formatLink, parseLink } from "../protocol/link.js";

export type { ConnectionState } from "../sync/transport/connection.js";
export { hashBlob, type HashedBlob } from "../sync/files/hashing.js";
export type { Links } from "../sync/transport/relay-api.js";
export type { Safety, SyncStatus } from "../sync/status.js";
export type { Right } from "../protocol/messages.js";
export { Refusal, type RefusalCode } from "../protocol/refusal.js";
export type { Session };

export type ConnectOptions = Omit<SessionOptions, "origin" | "workspace" | "keys" | "device">;

/**
 * Opens the workspace that `link` names, and resolves once it has caught up. Rejects with a Refusal
 * if the link or its key is bad, or the relay cannot be reached. From then on it reconnects by itself.
 */
export async function connect(link: string, options: ConnectOptions = {}): Promise<Session> {
  const { origin, workspace, key } = parseLink(link);
  const session = await Session.open({ ...options, origin, workspace, keys: singleKey(key) });
  try {
    await session.caughtUp();
    return session;
  } catch (error) {
    session.close();
    throw error;
  }
}

/** Makes a workspace with an empty document on the relay at `url`, and returns its owner link. */
export async function createWorkspace(url: string, token?: string): Promise<string> {
  return formatLink(await requestWorkspace(new URL(url).origin, token));
}
