import { Refusal } from "../../src/protocol/refusal.js";
import type { Authorization } from "../access-control.js";
import { RateLimiter, TokenBucket } from "../rate-limit.js";

/** What opening a file costs, so that small files are limited too. */
const FILE_COST_BYTES = 64 << 10;

/** Limits a route at which a few bytes of request make the relay read or write a whole file. */
export class FileBudget {
  private readonly limiter: RateLimiter;

  /** `verb` says what the relay has done to the files, such as "checked". */
  constructor(
    private readonly verb: string,
    { burstMiB, MiBPerSecond }: { burstMiB: number; MiBPerSecond: number },
  ) {
    this.limiter = new RateLimiter(
      () => new TokenBucket(MiBPerSecond * 2 ** 20, burstMiB * 2 ** 20),
    );
  }

  /** It counts by workspace and right, so that viewers cannot use up what editors need. */
  spend({ workspace, grant }: Authorization, size: number): void {
    if (this.limiter.take(`${workspace.id} ${grant.right}`, size + FILE_COST_BYTES)) return;
    throw new Refusal("too-fast", `The relay has ${this.verb} many files lately. Try again later.`);
  }
}
