/** Opening a text file for editing, and the ways of saving it. */
import { hashBlob } from "../../sync/files/hashing.js";
import { CommandError } from "../../workspace/commands.js";
import { contentsOf } from "../../workspace/files/erasures.js";
import { saveBeside, saveVersion } from "../../workspace/files/versions.js";
import { type DecodedText, encodeText, type TextForm } from "../../workspace/formats/text.js";
import type { FileContent, Id } from "../../workspace/item.js";
import type { Workspace } from "../../workspace/workspace.js";
import type { App } from "../app.js";
import { type Draft, newDraftKey } from "./drafts.js";

/** "version" is refused if someone else's has arrived. "over" makes that an earlier version. */
export type SaveMode = "version" | "over" | "copy";

export function startEditing({ workspace, drafts }: App, file: Id, decoded: DecodedText): void {
  const { text, ...form } = decoded;
  const seen = contentsOf(workspace.doc, file).map(({ hash }) => hash);
  drafts.open({ key: newDraftKey(), file, text, saved: text, form, seen });
}

/** A version that the file has been given since the draft was opened. */
export function arrivalFor({ doc }: Workspace, { file, seen }: Draft): FileContent | undefined {
  return contentsOf(doc, file).find(({ hash }) => !seen.includes(hash));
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
        throw new CommandError(
          "Not saved yet: a new version has just arrived. Choose what to keep.",
        );
      }
      saveVersion(workspace, file, content, { modified: Date.now() });
      drafts.update(key, { saved: text, form, seen: [hash] });
    });
    feedback.announce("Saved.");
  });
}
