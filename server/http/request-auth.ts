import type { Context } from "hono";
import { getCookie } from "hono/cookie";
import type { Right } from "../../src/protocol/messages.js";
import { Refusal } from "../../src/protocol/refusal.js";
import { type AccessControl, noAccess, type Authorization } from "../access-control.js";
import type { Limits } from "../limits.js";
import { RateLimiter, TokenBucket } from "../rate-limit.js";
import { bearerOf, type Env } from "./requests.js";
import { isValidTicket, TICKET_COOKIE } from "./ticket.js";

/** Checks a request's key against the workspace in its path, and limits that workspace's rate. */
export class RequestAuth {
  private readonly requests: RateLimiter;

  constructor(
    private readonly accessControl: AccessControl,
    private readonly limits: Limits,
  ) {
    this.requests = new RateLimiter(() => new TokenBucket(limits.maxRate));
  }

  async authorize(c: Context<Env>, needed: Right): Promise<Authorization> {
    const caller = await this.accessControl.authorize(c.req.param("id") ?? "", bearerOf(c), needed);
    // Only now, so that someone without a key cannot use up the workspace's rate.
    this.count(caller.workspace.id);
    return caller;
  }

  /** Takes a ticket in place of a key. Returns the workspace's ID. */
  async authorizeDownload(c: Context<Env>): Promise<string> {
    const ticket = getCookie(c, TICKET_COOKIE);
    if (bearerOf(c) !== "" || !ticket) return (await this.authorize(c, "view")).workspace.id;
    const { id, access } = await this.accessControl.find(c.req.param("id") ?? "");
    if (!isValidTicket(ticket, access)) throw noAccess();
    this.count(id);
    return id;
  }

  private count(workspace: string): void {
    if (this.requests.take(workspace)) return;
    const message = `The relay takes up to ${this.limits.maxRate} requests a second for a workspace.`;
    throw new Refusal("too-fast", message);
  }
}
