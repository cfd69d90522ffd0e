import type { RetryOptions } from "./backoff.js";
import { Connection } from "./connection.js";
import { type RelayAddress, RelayApi } from "./relay-api.js";

/** The two ways to one workspace on a relay: a socket for changes, and HTTP for the rest. */
export interface Transport {
  readonly connection: Connection;
  readonly api: RelayApi;
  readonly retry: RetryOptions;
}

/** It contacts nobody until a session starts it. */
export function transportTo(options: RelayAddress & RetryOptions): Transport {
  return { connection: new Connection(options), api: new RelayApi(options), retry: options };
}
