import type { Id, DocTransaction } from "../../crdt/index.js";
import { difference } from "./difference.js";
import type { Workspace } from "../workspace.js";

/**
 * Sets a string to `text`. With live text only the difference is spliced, so concurrent typing
 * merges.
 */
export function writeText(
  workspace: Workspace,
  tx: DocTransaction,
  object: Id,
  key: string | number,
  text: string,
): void {
  const old = workspace.doc.value(object, key);
  if (typeof old !== "string" || !workspace.splices) return void tx.put(object, key, text);
  const edit = difference(old, text);
  tx.splice(object, key, edit.start, edit.deleteCount, edit.text);
}

/** Versions of a text as one. A version that another holds in full is left out. */
export function joinTexts(texts: readonly string[], separator: string): string {
  const distinct = [...new Set(texts)];
  return distinct
    .filter((text) => !distinct.some((other) => other !== text && other.includes(text)))
    .join(separator);
}
