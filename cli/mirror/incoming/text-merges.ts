import { inputsOf, planMerge } from "../../../src/workspace/files/merging/merge-plan.js";
import { currentVersions, distinctVersions } from "../../../src/workspace/files/versions.js";
import type { Id } from "../../../src/workspace/item.js";
import type { Obstacle } from "../outcome.js";
import { OFFLINE } from "../outgoing/uploads.js";
import type { Remote } from "../remote.js";

const MERGING: Obstacle = { kind: "fetching", reason: "its versions are being merged." };
const WAITING: Obstacle = {
  kind: "waiting",
  reason: "two people saved it at the same time, and one version has not arrived yet.",
};

/** Concurrent versions of a file are written side by side only once it is known that they do not merge. */
export class TextMerges {
  /** By file: the versions that were last tried, and what stands in the way. */
  private readonly tries = new Map<Id, { versions: string; obstacle: Obstacle | undefined }>();
  private last: Promise<unknown> = Promise.resolve();
  private running = 0;

  constructor(
    private readonly remote: Remote,
    private readonly onDone: (merged: Id | undefined) => void,
  ) {}

  get isBusy(): boolean {
    return this.running > 0;
  }

  whyNotWrite(file: Id): Obstacle | undefined {
    const all = distinctVersions(currentVersions(this.remote.tree.doc, file));
    if (all.length < 2) return void this.tries.delete(file);
    const versions = all.map(({ id }) => id).join();
    const known = this.tries.get(file);
    if (known?.versions === versions) return known.obstacle;
    if (!this.remote.session.isCaughtUp) return OFFLINE;

    const attempt: { versions: string; obstacle: Obstacle | undefined } = {
      versions,
      obstacle: MERGING,
    };
    this.tries.set(file, attempt);
    this.running++;
    // One at a time, and none within the round that asks for it.
    this.last = this.last.then(async () => {
      const outcome = await this.remote.mergeVersions(file);
      const isApart =
        outcome === "waiting" ? await this.lacksOnlyEarlier(file) : outcome === "apart";
      attempt.obstacle = isApart ? undefined : WAITING;
      if (!isApart && !this.remote.session.isCaughtUp) this.tries.delete(file);
      this.running--;
      this.onDone(outcome === "merged" ? file : undefined);
    });
    return MERGING;
  }

  retry(): boolean {
    const before = this.tries.size;
    for (const [file, { obstacle }] of this.tries)
      if (obstacle === WAITING) this.tries.delete(file);
    return this.tries.size < before;
  }

  /** Whether the relay has the concurrent versions, but not one that they came from. That may never come. */
  private async lacksOnlyEarlier(file: Id): Promise<boolean> {
    const { tree, session } = this.remote;
    const plan = session.isCaughtUp && planMerge(tree.doc, file);
    if (!plan) return false;
    const hashes = inputsOf(plan).map(({ hash }) => hash);
    await session.files.inquire(hashes).catch(() => undefined);
    const lacking = hashes.filter((hash) => session.files.known(hash) === "waiting");
    const current = currentVersions(tree.doc, file);
    return lacking.length > 0 && !current.some(({ content }) => lacking.includes(content.hash));
  }
}
