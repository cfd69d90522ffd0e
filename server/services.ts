import type { Logger } from "pino";
import { Refusal } from "../src/protocol/refusal.js";
import type { Limits } from "./limits.js";
import type { Metrics } from "./metrics.js";
import type { Store } from "./storage/store.js";

/** What every part of one relay shares. */
export interface Services {
  readonly store: Store;
  readonly limits: Limits;
  readonly log: Logger;
  readonly metrics: Metrics;
  readonly heartbeatMs: number;
}

/** Records a failure, and returns what the client is to be told. Our own faults stay in the log. */
export function report({ log, metrics }: Services, error: unknown, workspace?: string): Refusal {
  const refusal =
    error instanceof Refusal
      ? error
      : new Refusal("unavailable", "The relay cannot reach or write to its storage just now.");
  if (refusal === error) log.info({ workspace, code: refusal.code }, refusal.message);
  else log.error({ workspace, err: error }, "failed");
  metrics.refusals.inc({ code: refusal.code });
  return refusal;
}
