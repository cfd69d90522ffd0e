import { describeChange } from "../format/changes.js";
import { ChunkEncoder, finishChunk } from "../format/encode.js";
import type { Change } from "../types.js";
import type { ChangeRow } from "./actors.js";
import type { History } from "./history.js";

/** Encodes changes from the history as one batch, exactly as their authors wrote them. */
export function exportChanges(history: History, changes: readonly ChangeRow[]): Uint8Array {
  const encoder = new ChunkEncoder(history);
  for (const change of changes) {
    const original = history.voided?.find(change);
    if (original) encoder.change(...original);
    else encoder.change(history, change);
  }
  return finishChunk();
}

/** Spells out a change from the history, exactly as its author wrote it. */
export function spellOut(history: History, change: ChangeRow): Change {
  const original = history.voided?.find(change);
  return original ? describeChange(...original) : describeChange(history, change);
}
