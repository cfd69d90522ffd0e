import { setTimeout } from "node:timers/promises";

const MS_PER_MEMBER = 0.1;
const LONGEST_WAIT_MS = 50;

/**
 * Spaces out the commit rounds of a relay's rooms. Each round writes to every member's socket, which
 * costs more than its edits do, so under load it pays to let more edits gather in each round. On an
 * idle relay an edit does not wait at all.
 */
export class CommitPacer {
  /** The members of the rooms that have edits to commit. */
  private busyMembers = 0;

  /** Runs one round of a room. `work` says whether it wrote to the members. */
  async round(members: number, hasEdits: boolean, work: () => Promise<boolean>): Promise<void> {
    const start = performance.now();
    const hasWritten = await (hasEdits ? this.gatherThen(members, work) : work());
    // A crowded room is enough to keep a relay busy by itself.
    if (hasWritten) await waitFor(members, performance.now() - start);
  }

  /** The busier the other rooms are, the longer this one gathers edits first. */
  private async gatherThen(members: number, work: () => Promise<boolean>): Promise<boolean> {
    const others = this.busyMembers;
    this.busyMembers += members;
    try {
      await waitFor(others, 0);
      return await work();
    } finally {
      this.busyMembers -= members;
    }
  }
}

async function waitFor(members: number, spentMs: number): Promise<void> {
  const leftMs = Math.min(LONGEST_WAIT_MS, members * MS_PER_MEMBER) - spentMs;
  if (leftMs >= 1) await setTimeout(leftMs);
}
