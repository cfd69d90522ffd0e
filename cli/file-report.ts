/** Names the files that an operator's command finds fault with. Only this builds a document. */
import { Doc, ROOT } from "../src/crdt/index.js";
import { joinBatches } from "../src/crdt/batches.js";
import { Workspace } from "../src/workspace/workspace.js";
import type { Store, WorkspaceRecord } from "../server/storage/store.js";

const CHANGES_AT_ONCE = 1000;

/** By hash, the paths of the files in a workspace's tree. Throws a BatchError if its log is damaged. */
export async function readFilePaths(
  store: Store,
  { id, head }: WorkspaceRecord,
): Promise<Map<string, string[]>> {
  const doc = new Doc();
  for (let after = 0; after < head; after += CHANGES_AT_ONCE) {
    const changes = await store.readChanges(id, after, Math.min(head, after + CHANGES_AT_ONCE));
    if (changes.length > 0) doc.apply(joinBatches(changes));
  }
  const workspace = new Workspace(doc);
  const paths = new Map<string, string[]>();
  for (const item of workspace.subtree(ROOT)) {
    const hash = workspace.item(item).content?.hash;
    if (hash === undefined) continue;
    const names = workspace
      .pathTo(item)
      .slice(1)
      .map((each) => workspace.nameOf(each));
    if (!paths.has(hash)) paths.set(hash, []);
    paths.get(hash)?.push(`/${names.join("/")}`);
  }
  return paths;
}

/** One line, such as `damaged  WORKSPACE  HASH  "/Docs/plan.pdf"`. */
export function formatFileFault(
  fault: "damaged" | "missing",
  workspace: string,
  hash: string,
  paths: ReadonlyMap<string, readonly string[]>,
): string {
  const where = paths.get(hash)?.map(quote).join(", ") ?? "(not in the tree)";
  return `${fault}  ${workspace}  ${hash}  ${where}`;
}

/** As a JSON string, with every control character escaped, since it goes to a terminal. */
export function quote(text: string): string {
  const escape = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(text).replace(/\p{Cc}/gu, escape);
}

export function countOf(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

export const HOW_TO_HEAL =
  "A damaged or missing file is restored when a device that has it connects, or when someone adds it again.";
