import { createStore } from "zustand/vanilla";
import type { HashedFile } from "../../sync/files/hashing.js";
import { contentsOf } from "../../workspace/files/erasures.js";
import type { Id } from "../../workspace/item.js";
import { erase, withdrawVersion } from "../../workspace/trash.js";
import type { FileVersion } from "../../workspace/files/versions.js";
import { type Feedback, plural } from "../shell/feedback.js";
import type { Context } from "../state.js";

/** The files that have been unsent since the relay last had them all. */
export interface UploadProgress {
  readonly filesLeft: number;
  readonly bytesLeft: number;
  readonly bytesInAll: number;
  readonly canCancel: boolean;
}

const IDLE: UploadProgress = { filesLeft: 0, bytesLeft: 0, bytesInAll: 0, canCancel: false };

/**
 * How far the sending of files has got, and the way to call it off. Only what this page took from a
 * disk can be cancelled: of anything else that is unsent, the device may hold the only copy.
 */
export class Uploads {
  readonly store = createStore(() => IDLE);

  private additions: { ids: readonly Id[]; hashes: ReadonlySet<string> }[] = [];
  private replacements: { file: Id; hash: string; previous: FileVersion }[] = [];

  constructor(
    private readonly context: Context,
    private readonly feedback: Feedback,
  ) {
    context.session.subscribe(() => this.follow());
  }

  noteAddition(ids: readonly Id[], files: readonly HashedFile[]): void {
    this.additions.push({ ids, hashes: new Set(files.map(({ hash }) => hash)) });
    this.follow();
  }

  noteReplacement(file: Id, hash: string, previous: FileVersion): void {
    if (hash !== previous.content.hash) this.replacements.push({ file, hash, previous });
    this.follow();
  }

  /** Takes back the files whose bytes have not arrived, since they would wait for ever. */
  cancel(): void {
    const { workspace } = this.context;
    this.feedback.attempt(() => {
      for (const { file, hash, previous } of this.replacements.toReversed()) {
        if (this.isUnsent(file, new Set([hash]))) withdrawVersion(workspace, file, previous.id);
      }
      const files = this.additions.flatMap(({ ids, hashes }) =>
        ids.flatMap((id) => workspace.subtree(id)).filter((id) => this.isUnsent(id, hashes)),
      );
      if (files.length > 0) erase(workspace, this.withEmptiedFolders(files));
      this.forget();
      const removed =
        files.length > 0 ? `, and took out ${plural(files.length, "unsent file")}` : "";
      this.feedback.say(`Cancelled the upload${removed}.`);
    });
    this.follow();
  }

  /** Whether all that a file holds is one of `hashes`, and that has not reached the relay. */
  private isUnsent(id: Id, hashes: ReadonlySet<string>): boolean {
    const { workspace, session } = this.context;
    const held = contentsOf(workspace.doc, id).map(({ hash }) => hash);
    return (
      held.length === 1 && hashes.has(held[0]) && session.files.availability(held[0]) === "unsent"
    );
  }

  /** An uploaded folder goes too, if only folders would be left in it. */
  private withEmptiedFolders(files: readonly Id[]): Id[] {
    const { workspace } = this.context;
    const going = new Set(files);
    const uploaded = this.additions.flatMap(({ ids }) =>
      ids.flatMap((id) => workspace.subtree(id)),
    );
    const staying = workspace.withAncestors(
      uploaded.filter((id) => !going.has(id) && workspace.item(id).kind !== "folder"),
    );
    const touched = workspace.withAncestors(files);
    return workspace.outermost(uploaded.filter((id) => touched.has(id) && !staying.has(id)));
  }

  private forget(): void {
    this.additions = [];
    this.replacements = [];
  }

  private follow(): void {
    const { unsentFiles, unsentBytes } = this.context.session.status;
    if (unsentFiles === 0) {
      this.forget();
      return this.store.setState(IDLE, true);
    }
    this.store.setState(({ bytesLeft, bytesInAll }) => ({
      filesLeft: unsentFiles,
      bytesLeft: unsentBytes,
      bytesInAll: bytesInAll + Math.max(0, unsentBytes - bytesLeft),
      canCancel: this.additions.length + this.replacements.length > 0,
    }));
  }
}
