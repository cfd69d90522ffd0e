/** A list or a JSON item as a file that can be edited. */
import type { DocTransaction, Id } from "../../crdt/index.js";
import { CommandError } from "../command-error.js";
import type { Workspace } from "../workspace.js";
import { editJson } from "./editing/edit-json.js";
import { editList } from "./editing/edit-list.js";
import { writeJson } from "./json-writer.js";
import { parseJson } from "./json.js";
import { writeMarkdown } from "./markdown-writer.js";
import { outlineOf } from "./outline.js";
import { FormatError, readSource } from "./source.js";

/**
 * Brings an item to what its edited export says, with as few edits as it can, so that they merge well
 * with concurrent ones. Call it first and alone in a change. Throws a FormatError, before any edit, for
 * bytes that do not parse.
 */
export function editItem(
  workspace: Workspace,
  tx: DocTransaction,
  id: Id,
  bytes: Uint8Array,
): void {
  const { kind } = workspace.item(id);
  if (kind !== "list" && kind !== "json") {
    throw new CommandError("Only a list or a JSON item can be edited as a file.");
  }
  const exported =
    kind === "list"
      ? writeMarkdown(outlineOf(workspace, id))
      : writeJson(workspace.doc.value(id, "value") ?? null);
  // Checked before parsing, since an item can be larger or deeper than the readers allow.
  if (new TextDecoder().decode(bytes) === exported) return;

  const text = readSource(bytes);
  if (text.trim() === "") throw new FormatError("This file is empty.");
  if (kind === "list") editList(workspace, tx, id, { exported, edited: text });
  else editJson(workspace.doc, tx, id, parseJson(text));
}
