import type { Workspace } from "../../../src/workspace/workspace.js";
import { isSystemError } from "../../transfer/reporter.js";
import { type Baseline, pathOf, type Tracked } from "../baseline.js";
import type { Disk } from "../disk/disk.js";
import type { Outcome } from "../outcome.js";
import type { Remote } from "../remote.js";
import type { Uploads } from "./uploads.js";

/**
 * Sends the relay the bytes that it should have and lacks, when a file here has them: after it was
 * restored from a backup, or found a file damaged.
 */
export class Healer {
  private readonly lacking = new Set<string>();
  private readonly files = new Set<Tracked>();

  constructor(
    private readonly disk: Disk,
    private readonly remote: Remote,
    private readonly baseline: Baseline,
    private readonly uploads: Uploads,
  ) {}

  /** Has the relay say, now and from now on, whether it has these files' bytes. */
  watch(entries: Iterable<Tracked>): string[] {
    const { files } = this.remote.session;
    const hashes = [...entries].flatMap(({ hash }) => hash || []);
    files.ask(hashes);
    // Bytes that had been deleted for good are sent only now that an item uses them again.
    this.noteLacking(hashes.filter((hash) => files.known(hash) === "waiting"));
    return hashes;
  }

  /** True if there may be something to do. */
  noteLacking(hashes: readonly string[]): boolean {
    for (const hash of hashes) if (!this.uploads.isSending(hash)) this.lacking.add(hash);
    return this.lacking.size > 0;
  }

  heal({ unsettled }: Outcome): void {
    const { baseline, files, lacking, remote } = this;
    if (lacking.size > 0 && remote.session.limits.canEdit) {
      for (const tracked of baseline.all()) {
        if (lacking.has(tracked.hash) && isFile(remote.tree, tracked)) files.add(tracked);
      }
    }
    lacking.clear();
    for (const tracked of files) {
      const path = pathOf(tracked);
      const size = baseline.has(tracked) ? this.sizeIfUnchanged(tracked, path) : undefined;
      const obstacle =
        size === undefined ? size : this.uploads.whyNotSent({ path, size, hash: tracked.hash });
      if (obstacle) unsettled.push({ ...obstacle, path });
      else files.delete(tracked);
    }
  }

  private sizeIfUnchanged(tracked: Tracked, path: string): number | undefined {
    try {
      const stat = this.disk.stat(path);
      return stat?.stamp === tracked.stamp ? stat.size : undefined;
    } catch (error) {
      if (!isSystemError(error)) throw error;
      return undefined;
    }
  }
}

/** The bytes of a list or a JSON item are on no relay. */
function isFile(tree: Workspace, { id }: Tracked): boolean {
  return tree.kindOf(id) === "file";
}
