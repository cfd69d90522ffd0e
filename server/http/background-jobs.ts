import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import type { Context } from "hono";
import { Refusal, REFUSAL_STATUS } from "../../src/protocol/refusal.js";
import { bearerOf, type Env } from "./requests.js";

/** An outcome that no request was waiting for is kept this long for the next one. */
const KEEP_OUTCOME_MS = 30_000;
/** After this many "working" answers for one job, the next ones are held open. */
const PROMPT_ANSWERS = 3;
/** A held answer ends after this many periods, which is within what clients and proxies wait. */
const HELD_PERIODS = 5;

const WORKING = new Refusal("unavailable", "The relay is still working on this. Ask again.", {
  working: true,
});

/** Makes the response to a request whose work has succeeded. */
export type Respond = (c: Context<Env>) => Response | Promise<Response>;

interface Job {
  readonly outcome: Promise<Respond>;
  /** Resolves with true when the work ends, whether or not it failed. */
  readonly ended: Promise<true>;
  answers: number;
  expiry?: NodeJS.Timeout;
}

/**
 * Work that may take longer than a request may stay silent. It goes on whatever becomes of the
 * request, and a repeat of the request joins it.
 */
export class BackgroundJobs {
  private readonly jobs = new Map<string, Job>();
  private readonly stopping = new AbortController();

  /** `periodMs` is the longest that a request stays silent. */
  constructor(private readonly periodMs: number) {}

  /** Long loops check this, so that the relay can stop. */
  get signal(): AbortSignal {
    return this.stopping.signal;
  }

  /**
   * Starts `work` unless the same request already has, and answers with its outcome or "working".
   * Requests are the same if their method, path, access key and `subject` are.
   */
  async answer(c: Context<Env>, work: () => Promise<Respond>, subject = ""): Promise<Response> {
    const key = [c.req.method, c.req.path, bearerOf(c), subject].join(" ");
    const job = this.jobs.get(key) ?? this.start(key, work());
    if (await this.endsInTime(job)) {
      // If the client has gone, the outcome is kept for its next request.
      if (!c.env.incoming.socket.destroyed) this.forget(key, job);
      return (await job.outcome)(c);
    }
    const { outgoing } = c.env;
    outgoing.writeHead(REFUSAL_STATUS[WORKING.code], {
      "content-type": "application/json",
      "cache-control": "no-store",
    });
    // The first release's command line gives up after about ten answers. It reads each to its
    // end, so a later one trickles spaces, which JSON ignores, for as long as the work goes on.
    const periods = ++job.answers > PROMPT_ANSWERS ? HELD_PERIODS : 0;
    for (let period = 0; period < periods && !outgoing.destroyed; period++) {
      outgoing.write(" ");
      if (await this.endsInTime(job)) break;
    }
    outgoing.end(JSON.stringify(WORKING.toWire()));
    return RESPONSE_ALREADY_SENT;
  }

  stop(): void {
    this.stopping.abort(new Refusal("unavailable", "The relay is stopping."));
  }

  private start(key: string, outcome: Promise<Respond>): Job {
    const onEnd = (): true => {
      job.expiry = setTimeout(() => this.forget(key, job), KEEP_OUTCOME_MS).unref();
      return true;
    };
    const job: Job = { outcome, ended: outcome.then(onEnd, onEnd), answers: 0 };
    this.jobs.set(key, job);
    return job;
  }

  private forget(key: string, job: Job): void {
    clearTimeout(job.expiry);
    if (this.jobs.get(key) === job) this.jobs.delete(key);
  }

  private endsInTime({ ended }: Job): Promise<boolean> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, this.periodMs, false);
      void ended.then(resolve).then(() => clearTimeout(timer));
    });
  }
}
