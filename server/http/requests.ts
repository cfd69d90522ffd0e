import type { HttpBindings } from "@hono/node-server";
import type { Context } from "hono";
import { getCookie } from "hono/cookie";
import type { Right } from "../../src/protocol/messages.js";
import { Refusal } from "../../src/protocol/refusal.js";
import { type Gate, noAccess, type Pass } from "../gate.js";
import type { Limits } from "../limits.js";
import { Allowance, Allowances } from "../rate.js";
import { isValidTicket, TICKET_COOKIE } from "./ticket.js";

export interface Env {
  Bindings: HttpBindings;
}

export function bearerOf(c: Context<Env>): string {
  return /^Bearer (.+)$/.exec(c.req.header("authorization") ?? "")?.[1] ?? "";
}

/** A request's body, a piece at a time. */
export async function* bodyOf(c: Context<Env>): AsyncIterable<Uint8Array> {
  try {
    // Left open on a failure of ours, so that the client can still be told of it.
    yield* c.env.incoming.iterator({ destroyOnReturn: false });
  } catch {
    throw new Refusal("bad-request", "The upload was cut short.");
  }
}

/** The length that a body is held to by the HTTP parser. */
export function lengthOf(c: Context<Env>): number {
  const length = Number(c.req.header("content-length"));
  if (Number.isSafeInteger(length)) return length;
  throw new Refusal("bad-request", "An upload needs a Content-Length.");
}

/** Lets a request at the workspace in its path, by its key and within the workspace's rate. */
export class Doorkeeper {
  private readonly requests: Allowances;

  constructor(
    private readonly gate: Gate,
    private readonly limits: Limits,
  ) {
    this.requests = new Allowances(() => new Allowance(limits.maxRate));
  }

  async admit(c: Context<Env>, needed: Right): Promise<Pass> {
    const pass = await this.gate.admit(c.req.param("id") ?? "", bearerOf(c), needed);
    // Only now, so that someone without a key cannot use up the workspace's allowance.
    this.count(pass.workspace.id);
    return pass;
  }

  /** Takes a ticket in place of a key. Returns the workspace's ID. */
  async admitReader(c: Context<Env>): Promise<string> {
    const ticket = getCookie(c, TICKET_COOKIE);
    if (bearerOf(c) !== "" || !ticket) return (await this.admit(c, "view")).workspace.id;
    const { id, access } = await this.gate.find(c.req.param("id") ?? "");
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
