/** Archives in the page. Their code is loaded only when it is needed. */
import { loadCode } from "./load-code.js";

export const ARCHIVE_EXTENSION = ".regraft";

export function exportCode(): Promise<typeof import("./exports.js")> {
  return loadCode(import("./exports.js"));
}

/** Fetches that code ahead of need: an archive matters most when the relay cannot be reached. */
export function prepareForArchives(): void {
  exportCode().catch(() => undefined);
}
