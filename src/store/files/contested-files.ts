import type { ChangeLog } from "../../crdt/index.js";
import { CONTENT_KEY, hasConcurrentVersions, versionsKey } from "../../workspace/files/versions.js";
import type { Pausable } from "../../workspace/history/pausable.js";
import type { Id } from "../../workspace/item.js";
import type { AppClient } from "../session.js";
import type { VersionMerger } from "./version-merger.js";

/** Finds the files that have concurrent versions, for a VersionMerger whose code is loaded only then. */
export class ContestedFiles {
  /** How many changes of the log have been read. */
  private readCount = 0;
  /** Those in the trash stay here, since they can be restored. */
  private readonly candidates = new Set<Id>();
  private merger: Promise<VersionMerger> | undefined;

  /** `onConflicts` is given the `fileConflicts` of the store. */
  constructor(
    private readonly client: AppClient,
    private readonly log: ChangeLog,
    private readonly signal: AbortSignal,
    private readonly onConflicts: (conflicts: ReadonlyMap<Id, string>) => void,
  ) {}

  /** Call it after the document has changed. Calls must not overlap. */
  *catchUp(): Pausable<void> {
    const { tree } = this.client;
    yield* this.readNewChanges();
    const files: Id[] = [];
    for (const id of this.candidates) {
      if (!hasConcurrentVersions(tree.doc, id)) this.candidates.delete(id);
      else if (tree.kindOf(id) === "file" && tree.isInTree(id)) files.push(id);
      yield;
    }
    if (files.length > 0 || this.merger) this.handOver(files);
  }

  /** Only a change that is concurrent with an earlier one can add a second version. */
  private *readNewChanges(): Pausable<void> {
    const { log } = this;
    for (; this.readCount < log.length; this.readCount++) {
      if (this.readCount % 256 === 0) yield;
      if (log.concurrentFrom(this.readCount) === this.readCount) continue;
      for (const edit of log.editsOf(this.readCount)) {
        const op = log.operation(edit);
        if ("slot" in op && "key" in op.slot && op.slot.key === CONTENT_KEY)
          this.candidates.add(op.object);
        yield;
      }
    }
  }

  private handOver(files: readonly Id[]): void {
    const { client, log, signal, onConflicts } = this;
    this.merger ??= import("./version-merger.js").then(
      ({ VersionMerger }) => new VersionMerger(client, log, signal, onConflicts),
    );
    this.merger.then(
      (merger) => signal.aborted || merger.follow(files),
      () => {
        // Without that code someone has to choose. The next change asks for it again.
        this.merger = undefined;
        if (!signal.aborted)
          onConflicts(new Map(files.map((id) => [id, versionsKey(client.tree.doc, id)])));
      },
    );
  }
}
