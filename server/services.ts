import type { Logger } from "pino";
import { Refusal } from "../src/protocol/refusal.js";
import type { Limits } from "./limits.js";
import type { Metrics } from "./metrics.js";
import { DamagedFileError } from "./storage/damage.js";
import { isDiskFull } from "./storage/disk-full.js";
import type { Store } from "./storage/store.js";

/** What every part of one relay shares. */
export interface Services {
  readonly store: Store;
  readonly limits: Limits;
  readonly log: Logger;
  readonly metrics: Metrics;
  readonly heartbeatMs: number;
}

/**
 * Logs and counts a failure, and returns what the client is told. The details of the relay's own
 * faults stay in the log. On a full disk it drops an unfinished upload, so that a retry can succeed.
 */
export function report(services: Services, error: unknown, workspace?: string): Refusal {
  const refusal = toRefusal(error);
  if (error instanceof Refusal) services.log.info({ workspace, code: error.code }, error.message);
  else services.log.error({ workspace, err: error }, "failed");
  services.metrics.refusals.inc({ code: refusal.code });
  if (isDiskFull(error)) void freeDiskSpace(services);
  return refusal;
}

/** Drops the parts of the largest unfinished upload, and returns its workspace and hash. */
export async function freeDiskSpace({
  store,
  log,
}: Services): Promise<{ id: string; name: string } | undefined> {
  const dropped = await store.scratch.dropLargest().catch(() => undefined);
  log.error({ droppedUpload: dropped }, "the disk is full");
  return dropped;
}

function toRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof DamagedFileError) return fileDamaged();
  if (isDiskFull(error)) return diskFull();
  return new Refusal("unavailable", "The relay cannot reach or write to its storage just now.");
}

export function diskFull(): Refusal {
  return new Refusal("unavailable", "The relay's disk is full.");
}

export function fileDamaged(name = "this file"): Refusal {
  const message =
    `The relay's copy of ${name} is damaged. ` +
    "It is restored when a device that has it connects, or when someone adds it again.";
  return new Refusal("not-found", message, { damaged: true });
}
