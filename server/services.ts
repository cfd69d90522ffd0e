import type { Logger } from "pino";
import { Refusal } from "../src/protocol/refusal.js";
import type { Limits } from "./limits.js";
import type { Metrics } from "./metrics.js";
import { DamagedFileError } from "./storage/damage.js";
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
  const expected = error instanceof DamagedFileError ? fileDamaged() : error;
  const refusal =
    expected instanceof Refusal
      ? expected
      : new Refusal("unavailable", "The relay cannot reach or write to its storage just now.");
  if (refusal === expected) log.info({ workspace, code: refusal.code }, refusal.message);
  else log.error({ workspace, err: error }, "failed");
  metrics.refusals.inc({ code: refusal.code });
  return refusal;
}

export function fileDamaged(name = "this file"): Refusal {
  const message =
    `The relay's copy of ${name} is damaged. ` +
    "It is restored when a device that has it connects, or when someone adds it again.";
  return new Refusal("not-found", message, { damaged: true });
}
