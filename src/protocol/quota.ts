/** The limits' checks, shared so that a client can refuse an edit before the relay would. */
import type { Quota } from "./messages.js";
import { Refusal } from "./refusal.js";
import { formatSize } from "./sizes.js";

export function changeTooLarge(limit: number): Refusal {
  return new Refusal(
    "too-large",
    `This edit is larger than the ${formatSize(limit)} that the relay takes at once.`,
  );
}

export function historyFull(limit: number): Refusal {
  return new Refusal(
    "full",
    `This workspace's history has reached the relay's limit of ${formatSize(limit)}.`,
  );
}

export function storageFull(limit: number): Refusal {
  return new Refusal(
    "full",
    `This workspace may hold ${formatSize(limit)} of files, and there is no room for this. ` +
      "Delete some for good to make room.",
  );
}

/** Why a file of `size` bytes does not fit, if it does not. */
export function refuseFile(
  size: number,
  { maxFile, maxStorage, storage }: Pick<Quota, "maxFile" | "maxStorage" | "storage">,
): Refusal | undefined {
  if (size > maxFile) {
    return new Refusal("too-large", `The relay takes files of up to ${formatSize(maxFile)}.`);
  }
  return storage + size > maxStorage ? storageFull(maxStorage) : undefined;
}
