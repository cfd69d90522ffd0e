import { setTimeout } from "node:timers/promises";

const ROUND_MS_PER_MEMBER = 0.1;
const LONGEST_ROUND_MS = 50;

/**
 * Spaces out the rounds of a relay's rooms. A round writes to every member however few edits it
 * carries, and a write costs more than an edit does. Rooms that went round as fast as they could
 * would spend the whole processor on writes. So the more members the busy rooms have between them,
 * the longer each gathers edits for its next round. An edit to an idle room does not wait at all.
 */
export class Pace {
  private busyMembers = 0;

  /** Runs one round of a room. `work` says whether it wrote to the members. */
  async round(members: number, work: () => Promise<boolean>): Promise<void> {
    const start = performance.now();
    this.busyMembers += members;
    try {
      if (!(await work())) return;
      const roundMs = Math.min(LONGEST_ROUND_MS, this.busyMembers * ROUND_MS_PER_MEMBER);
      const leftMs = start + roundMs - performance.now();
      if (leftMs >= 1) await setTimeout(leftMs);
    } finally {
      this.busyMembers -= members;
    }
  }
}
