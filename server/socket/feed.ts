import type { LogIndex } from "./log-index.js";
import type { Page, Pages } from "./pages.js";
import type { Peer } from "./peer.js";

/**
 * Sends one client the log, in order and with nothing skipped. While the client keeps up it is
 * *live*, and gets each commit as it happens. Otherwise it is fed from the store at its own pace, so
 * a slow reader costs the relay no memory.
 *
 * It stops for good before the first page that the client cannot read. The log is causal, so the
 * client also gets nothing that depends on that page.
 */
export class Feed {
  /** Called when it stops, with whether `caught-up` has been sent. */
  onUnreadable: (isCaughtUp: boolean) => void = () => undefined;

  private isLive = false;
  private isCaughtUp = false;

  constructor(
    private readonly peer: Peer,
    private readonly index: LogIndex,
    private readonly pages: Pages,
    /** The newest batch format that the client reads. */
    private readonly format: number,
  ) {}

  async start(version: ReadonlyMap<string, number>): Promise<void> {
    await this.catchUp(this.index.coveredBy(version), version);
    this.isCaughtUp = true;
    this.peer.send({ type: "caught-up" });
  }

  /** Sends a live client the changes just added after `after`: as `page` if given, or else from the store. */
  offer(after: number, page?: () => Page): void {
    if (!this.isLive) return;
    if (!page || this.peer.isBehind) {
      this.catchUp(after).catch((error: unknown) => this.peer.fail(error));
    } else if (page().format > this.format) this.stop();
    else this.peer.sendFrames(page().frames);
  }

  private async catchUp(after: number, version?: ReadonlyMap<string, number>): Promise<void> {
    this.isLive = false;
    while (after < this.index.head && this.peer.isOpen) {
      const last = this.index.pageEnd(after);
      const { frames, format } = await this.pages.read(after, last, version);
      if (format > this.format) return this.stop();
      await this.peer.sendPaced(frames);
      after = last;
    }
    this.isLive = true;
  }

  private stop(): void {
    this.isLive = false;
    this.onUnreadable(this.isCaughtUp);
  }
}
