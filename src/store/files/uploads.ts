import type { HashedFile } from "../../sync/files/hashing.js";
import { contentsOf } from "../../workspace/files/erasures.js";
import type { FileVersion } from "../../workspace/files/versions.js";
import type { Id } from "../../workspace/item.js";
import { erase, withdrawVersion } from "../../workspace/trash.js";
import type { Workspace } from "../../workspace/workspace.js";
import type { AppSession } from "../session.js";
import { type Feedback, plural } from "../shell/feedback.js";
import type { SliceStore } from "../slice.js";

export interface UploadsState {
  /** Of the files that have been unsent since the relay last had them all. */
  readonly upload?: {
    readonly bytesLeft: number;
    readonly bytesInAll: number;
    readonly canCancel: boolean;
  };
}

/**
 * How far the sending of files has got, and cancelling it. Only what this page took from a
 * disk can be cancelled: of anything else that is unsent, the device may hold the only copy.
 */
export class Uploads {
  private additions: { ids: readonly Id[]; hashes: ReadonlySet<string> }[] = [];
  private replacements: { file: Id; hash: string; previous: FileVersion }[] = [];

  constructor(
    private readonly store: SliceStore<UploadsState>,
    private readonly workspace: Workspace,
    private readonly feedback: Feedback,
    private readonly session: AppSession,
  ) {
    session.subscribe(() => this.follow());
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
    const { workspace } = this;
    this.feedback.attempt(() => {
      for (const { file, hash, previous } of this.replacements.toReversed()) {
        if (this.isUnsent(file, new Set([hash])))
          withdrawVersion(workspace, file, previous.id, Date.now());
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
    const { workspace, session } = this;
    const held = contentsOf(workspace.doc, id).map(({ hash }) => hash);
    return held.length === 1 && hashes.has(held[0]) && session.files.known(held[0]) === "unsent";
  }

  /** An uploaded folder goes too, if only folders would be left in it. */
  private withEmptiedFolders(files: readonly Id[]): Id[] {
    const going = new Set(files);
    const uploaded = this.additions.flatMap(({ ids }) =>
      ids.flatMap((id) => this.workspace.subtree(id)),
    );
    const staying = this.workspace.withAncestors(
      uploaded.filter((id) => !going.has(id) && this.workspace.item(id).kind !== "folder"),
    );
    const touched = this.workspace.withAncestors(files);
    return this.workspace.outermost(uploaded.filter((id) => touched.has(id) && !staying.has(id)));
  }

  private forget(): void {
    this.additions = [];
    this.replacements = [];
  }

  private follow(): void {
    const { unsentFiles, unsentBytes } = this.session.status;
    const before = this.store.getState().upload;
    if (unsentFiles === 0) {
      this.forget();
      return before && this.store.setState({ upload: undefined });
    }
    const added = Math.max(0, unsentBytes - (before?.bytesLeft ?? 0));
    const canCancel = this.additions.length + this.replacements.length > 0;
    const bytesInAll = (before?.bytesInAll ?? 0) + added;
    this.store.setState({ upload: { bytesLeft: unsentBytes, bytesInAll, canCancel } });
  }
}
