import type { Id, Transaction } from "../crdt/index.js";
import type { Workspace } from "./workspace.js";

/** Makes a string say `text`. With live text only what differs is spliced, so others' typing merges. */
export function writeText(
  workspace: Workspace,
  tx: Transaction,
  object: Id,
  key: string | number,
  text: string,
): void {
  const old = workspace.doc.value(object, key);
  if (typeof old !== "string" || !workspace.splices) return void tx.put(object, key, text);
  const [before, after] = [Array.from(old), Array.from(text)];
  let [head, tail] = [0, 0];
  const shorter = Math.min(before.length, after.length);
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const middle = (points: string[]): string => points.slice(head, points.length - tail).join("");
  tx.splice(
    object,
    key,
    before.slice(0, head).join("").length,
    middle(before).length,
    middle(after),
  );
}
