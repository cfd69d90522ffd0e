import { Refusal } from "../../protocol/refusal.js";
import type { Incoming } from "../../workspace/files/incoming.js";
import { quote } from "../../workspace/quoting.js";

/** Files and folders from outside, with a sentence on each that could not be had. */
export interface Delivery {
  readonly entries: Incoming[];
  readonly skipped: string[];
}

export function whyNotRead(name: string, error?: unknown): string {
  const isTooLarge = error instanceof Refusal && error.code === "too-large";
  return `${quote(name, Infinity)} ${isTooLarge ? `is too large. ${error.message}` : "cannot be read."}`;
}
