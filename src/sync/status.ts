import type { ConnectionState } from "./transport/connection.js";
import type { Right } from "../protocol/messages.js";
import type { Refusal } from "../protocol/refusal.js";

/** Where the work is: the one question that a sync indicator has to answer truly. */
export type Safety =
  /** The relay has committed all of it, file bytes included. */
  | "saved"
  /** What the relay lacks is in this device's storage. */
  | "kept"
  /** It is being written there. */
  | "keeping"
  /** It is only in memory. */
  | "unsafe";

export interface SyncStatus {
  readonly connection: ConnectionState;
  /** Whether all that the relay had has arrived, on this connection. */
  readonly isCaughtUp: boolean;
  readonly safety: Safety;
  readonly unsentChanges: number;
  readonly unsentFiles: number;
  readonly unsentBytes: number;
  /** The hashes of files whose bytes this device lost before they were sent, while the relay lacks them. */
  readonly lostFiles?: readonly string[];
  /** Why the relay will not take the unsent work, or will not let this client in. */
  readonly refusal: Refusal | undefined;
  /** Why the device is not keeping it. */
  readonly deviceProblem: string | undefined;
  /** As the relay last said. */
  readonly right: Right | undefined;
  /** False if the relay was last known to be too old to take splices. */
  readonly maySplice: boolean;
}
