import { setTimeout } from "node:timers/promises";

const MS_PER_MEMBER = 0.1;
const LONGEST_WAIT_MS = 50;

/**
 * Spaces out the rounds of a relay's rooms. A round writes to every member however few edits it
 * carries, and a write costs more than an edit does. Rooms that went round as fast as they could
 * would spend the whole processor on writes. On a relay that is idle, an edit does not wait at all.
 */
export class Pace {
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
