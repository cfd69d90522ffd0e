import type { Frame } from "../../src/sync/wire/frames.js";
import type { LogIndex } from "./log-index.js";
import type { Pages } from "./pages.js";
import type { Peer } from "./peer.js";

/**
 * Sends one client the log, in order and with nothing skipped. While the client keeps up it is
 * *live*, and gets each commit as it happens. Otherwise it is fed from the store at its own pace, so
 * a slow reader costs the relay no memory.
 */
export class Feed {
  private isLive = false;

  constructor(
    private readonly peer: Peer,
    private readonly index: LogIndex,
    private readonly pages: Pages,
  ) {}

  async start(version: ReadonlyMap<string, number>): Promise<void> {
    await this.catchUp(this.index.coveredBy(version), version);
    this.peer.send({ type: "caught-up" });
  }

  /** Offers the changes that were just added after `after`, as a message if there is one at hand. */
  offer(after: number, frames?: () => Frame[]): void {
    if (!this.isLive) return;
    if (frames && !this.peer.isBehind) this.peer.sendFrames(frames());
    else this.catchUp(after).catch((error: unknown) => this.peer.fail(error));
  }

  private async catchUp(after: number, version?: ReadonlyMap<string, number>): Promise<void> {
    this.isLive = false;
    while (after < this.index.head && this.peer.isOpen) {
      const last = this.index.pageEnd(after);
      await this.peer.sendPaced(await this.pages.read(after, last, version));
      after = last;
    }
    this.isLive = true;
  }
}
