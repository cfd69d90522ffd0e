/** Opening a session: this is where its transport and its storage are chosen. */
import { formatLink, parseLink } from "../protocol/link.js";
import { Refusal } from "../protocol/refusal.js";
import { Session, type SessionOptions } from "../sync/session.js";
import type { StorageProvider } from "../sync/storage/storage.js";
import type { RetryOptions } from "../sync/transport/backoff.js";
import { singleKey } from "../sync/transport/keys.js";
import { defaultNetwork, type Network } from "../sync/transport/network.js";
import { type RelayAddress, RelayApi, requestWorkspace } from "../sync/transport/relay-api.js";
import { transportTo } from "../sync/transport/transport.js";

export interface ConnectOptions
  extends
    RetryOptions,
    Pick<RelayAddress, "stallMs">,
    Omit<SessionOptions, "transport" | "storage"> {
  /** Where work is kept until the relay has it. Without it, that is only in memory. */
  readonly storage?: StorageProvider;
  readonly network?: Network;
}

export type WorkspaceAddress = Pick<RelayAddress, "origin" | "workspace" | "keys">;

/** Resolves with what the storage holds. The relay is contacted in the background. */
export function startSession(address: WorkspaceAddress, options: ConnectOptions): Promise<Session> {
  const transport = transportTo({
    ...options,
    ...address,
    network: options.network ?? defaultNetwork,
  });
  return Session.open({ ...options, transport, storage: options.storage?.(address.workspace) });
}

/**
 * Opens the workspace that `link` names, and resolves once it has caught up. Rejects with a Refusal
 * if the link or its key is bad, or if the relay cannot be reached and the storage has no copy. From
 * then on it reconnects by itself. `Shape` is the type of its document, as in `Doc<Shape>`.
 */
export function connect<Shape = unknown>(
  link: string,
  options?: ConnectOptions,
): Promise<Session<Shape>>;
export async function connect(link: string, options: ConnectOptions = {}): Promise<Session> {
  const { origin, workspace, key } = parseLink(link);
  const session = await startSession({ origin, workspace, keys: singleKey(key) }, options);
  const hasCopy = Object.keys(session.doc.version()).length > 0;
  try {
    await session.caughtUp();
  } catch (error) {
    if (hasCopy && error instanceof Refusal && error.isPassing) return session;
    session.close();
    throw error;
  }
  return session;
}

/** Makes a workspace with an empty document on the relay at `url`, and returns its owner link. */
export async function createWorkspace(
  url: string,
  token?: string,
  network = defaultNetwork,
): Promise<string> {
  return formatLink(await requestWorkspace(network, new URL(url).origin, token));
}

/** For a workspace that cannot be opened. One that is open has `session.api.deleteWorkspace`. */
export function deleteWorkspace(ownerLink: string, signal: AbortSignal): Promise<void> {
  const { key, ...address } = parseLink(ownerLink);
  const api = new RelayApi({ ...address, keys: singleKey(key), network: defaultNetwork });
  return api.deleteWorkspace(signal);
}
