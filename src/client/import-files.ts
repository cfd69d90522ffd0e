/** Adding a folder that may have been added before, in part or whole. */
import { contentsOf } from "../workspace/files/erasures.js";
import { type Id, type NewItem, parseContent } from "../workspace/item.js";
import { ROOT, type Workspace } from "../workspace/workspace.js";
import { type HashedTree, itemsOf, type SourceFile } from "./hash-files.js";
import type { WorkspaceClient } from "./workspace-client.js";

export interface Imported {
  readonly added: NewItem[];
  /** How many files were there already, with the same path and bytes. */
  skipped: number;
}

/**
 * Sends the bytes, and then adds at the top of the workspace what is not there. A folder is merged
 * into the first one of its name. A file that the relay will not take is moved to `hashed.leftOut`.
 */
export function importFiles<File extends SourceFile>(
  client: WorkspaceClient,
  hashed: HashedTree<File>,
): Promise<Imported> {
  const { files, limits } = client.session;
  const leaveOut = (file: File, cause: unknown): void => {
    hashed.files.delete(file);
    hashed.leftOut.set(file, cause);
  };
  for (const [file, { blob }] of hashed.files) {
    try {
      limits.checkFileSize(blob.size);
    } catch (error) {
      leaveOut(file, error);
    }
  }
  return files.sendThenAdd([...hashed.files.values()], (refused) => {
    for (const [file, { hash }] of hashed.files) {
      if (refused.has(hash)) leaveOut(file, refused.get(hash));
    }
    const imported: Imported = { added: [], skipped: 0 };
    merge(client, itemsOf(hashed), ROOT, imported);
    return imported;
  });
}

function merge(client: WorkspaceClient, items: NewItem[], parent: Id, imported: Imported): void {
  const { tree } = client;
  const namesakes = childrenByName(tree, parent);
  const fresh = items.filter((item) => {
    const alike = namesakes.get(item.name)?.filter((id) => tree.kindOf(id) === item.kind) ?? [];
    if (alike.length === 0) return true;
    if (item.kind === "folder") {
      merge(client, item.children, alike[0], imported);
      return false;
    }
    const hash = item.kind === "file" && parseContent(item.content)?.hash;
    const isThere = alike.some((id) => contentsOf(tree.doc, id).some((has) => has.hash === hash));
    if (isThere) imported.skipped++;
    return !isThere;
  });
  if (fresh.length > 0) client.addItems(fresh, { parent });
  for (const item of fresh) imported.added.push(item);
}

function childrenByName(tree: Workspace, parent: Id): Map<string, Id[]> {
  const byName = new Map<string, Id[]>();
  for (const id of tree.childrenOf(parent)) {
    const name = tree.nameOf(id);
    byName.set(name, [...(byName.get(name) ?? []), id]);
  }
  return byName;
}
