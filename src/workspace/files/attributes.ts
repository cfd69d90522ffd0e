/** What a file has on a disk besides its name and its bytes. */
import type { Doc, Id, Transaction } from "../../crdt/index.js";
import { isTime } from "../item.js";
import type { Workspace } from "../workspace.js";

export interface FileAttributes {
  /** In whole milliseconds since 1970. */
  readonly modified?: number;
  readonly executable?: boolean;
}

/** Only those that say something, to be spread into a new file or an entry. */
export function attributesOf({ modified, executable }: FileAttributes): FileAttributes {
  return { ...(isTime(modified) && { modified }), ...(executable && { executable }) };
}

/** Sets those that are given and differ. It makes no new version. */
export function setAttributes(workspace: Workspace, file: Id, attributes: FileAttributes): void {
  const isSameTime = attributes.modified === workspace.item(file).modified;
  workspace.change(`the attributes of ${workspace.describe([file])}`, (tx) =>
    putAttributes(
      workspace.doc,
      tx,
      file,
      isSameTime ? { executable: attributes.executable } : attributes,
    ),
  );
}

/** Sets the attributes that are given, as part of a larger change. */
export function putAttributes(
  doc: Doc,
  tx: Transaction,
  file: Id,
  { modified, executable }: FileAttributes,
): void {
  if (isTime(modified)) tx.put(file, "modified", modified);
  if (executable === undefined || executable === (doc.value(file, "executable") === true)) return;
  tx.put(file, "executable", executable);
}
