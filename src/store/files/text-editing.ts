/** Opening a text file for editing, and the ways of saving it. */
import { readBytes } from "../../sync/files/bytes.js";
import { hashBlob } from "../../sync/files/hashing.js";
import { CommandError } from "../../workspace/command-error.js";
import { contentsOf } from "../../workspace/files/erasures.js";
import { mergeText } from "../../workspace/files/merging/merge-text.js";
import {
  hasConcurrentVersions,
  MAX_MERGED_BYTES,
  saveBeside,
  saveVersion,
} from "../../workspace/files/versions.js";
import {
  type DecodedText,
  decodeText,
  encodeText,
  PLAIN,
  type TextForm,
  whyNotEncode,
} from "../../workspace/formats/text.js";
import type { FileContent, Id } from "../../workspace/item.js";
import type { Workspace } from "../../workspace/workspace.js";
import type { App } from "../app.js";
import { type Draft, newDraftKey } from "./drafts.js";
import { loadCode } from "./load-code.js";

/** "version" is refused if someone else's has arrived. "over" makes that an earlier version. */
export type SaveMode = "version" | "over" | "copy";

const NOT_MERGED = "Your text and the new version could not be merged. Choose what to keep.";

export function startEditing({ workspace, drafts }: App, file: Id, decoded: DecodedText): void {
  const { text, ...form } = decoded;
  const seen = contentsOf(workspace.doc, file).map(({ hash }) => hash);
  drafts.open({ key: newDraftKey(), file, text, saved: text, form, seen });
}

/** A version that the file has been given since the draft was opened. */
export function arrivalFor({ doc }: Workspace, { file, seen }: Draft): FileContent | undefined {
  return contentsOf(doc, file).find(({ hash }) => !seen.includes(hash));
}

/** Undefined if it is not text. */
export async function readText(blob: Blob): Promise<DecodedText | undefined> {
  return decodeText(await readBytes(blob));
}

/** A draft's text with the changes of a version that has arrived. Undefined if they collide. */
export function mergeDraft(
  { saved, text }: Pick<Draft, "saved" | "text">,
  theirs: string,
): string | undefined {
  if (whyNotEncode(text, PLAIN)) return undefined;
  const merged = mergeText(encodeText(saved), encodeText(text), encodeText(theirs));
  return merged && decodeText(merged)?.text;
}

/**
 * Brings the changes of a version that has arrived into a draft, which then goes on from that version.
 * If it cannot, this says why, the draft stays as it is, and the result is undefined.
 */
export async function takeInArrival(app: App, { key, file }: Draft): Promise<Draft | undefined> {
  const { workspace, client, drafts, feedback } = app;
  const { doc } = workspace;
  let result: Draft | undefined;
  await feedback.track("Merging…", async () => {
    // A concurrent version lacks what this draft has saved, and would seem to take that back.
    if (hasConcurrentVersions(doc, file)) await loadCode(client.mergeVersions(file));
    const { content } = workspace.item(file);
    if (!content || content.size > MAX_MERGED_BYTES || hasConcurrentVersions(doc, file)) {
      throw new CommandError(NOT_MERGED);
    }
    const before = drafts.get(key);
    const theirs = await readText(await client.read(file, undefined, content));
    // Typing goes on meanwhile, and so may another save.
    const draft = drafts.get(key);
    if (!draft) return;
    if (draft.seen === before?.seen && !draft.seen.includes(content.hash)) {
      const text = theirs && mergeDraft(draft, theirs.text);
      if (!theirs || text === undefined) throw new CommandError(NOT_MERGED);
      const { text: saved, ...form } = theirs;
      drafts.update(key, { text, saved, form, seen: [content.hash] });
    }
    result = drafts.get(key);
  });
  return result;
}

/** Whether the file has this very text. Rejects if its bytes cannot be had. */
export async function isSaved(
  { workspace, session }: App,
  { file, text, form }: Draft,
): Promise<boolean> {
  const { hash } = await hashBlob(new Blob([encodeText(text, form)]));
  if (workspace.item(file).content?.hash !== hash) return false;
  await session.files.read(hash);
  return true;
}

/** If it is refused, this says why and the draft stays. */
export function saveDraft(app: App, draft: Draft, mode: SaveMode, form: TextForm): Promise<void> {
  const { workspace, session, drafts, feedback, navigation } = app;
  const { key, file, text } = draft;
  return feedback.track("Saving…", async () => {
    const { hash, blob } = await hashBlob(new Blob([encodeText(text, form)]));
    const content = { hash, size: blob.size, type: workspace.item(file).content?.type ?? "" };
    await session.files.add([{ hash, blob }], () => {
      if (mode === "copy") {
        const copy = saveBeside(workspace, file, content, Date.now());
        drafts.update(key, { saved: text });
        drafts.closeIfSaved(key);
        return navigation.open(copy);
      }
      if (!workspace.isInTree(file)) throw new CommandError("Someone has just deleted that file.");
      const arrival = arrivalFor(workspace, drafts.get(key) ?? draft);
      if (mode === "version" && arrival && arrival.hash !== hash) {
        throw new CommandError("Not saved yet: a new version has just arrived.");
      }
      saveVersion(workspace, file, content, { modified: Date.now() });
      drafts.update(key, { saved: text, form, seen: [hash] });
    });
    feedback.announce("Saved.");
  });
}
