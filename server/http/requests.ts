import { text } from "node:stream/consumers";
import type { HttpBindings } from "@hono/node-server";
import type { Context } from "hono";
import * as v from "valibot";
import { Hash } from "../../src/protocol/messages.js";
import { Refusal } from "../../src/protocol/refusal.js";

const MAX_LIST_BYTES = 1 << 20;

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

/** A body that is a JSON list of up to `max` hashes. */
export async function hashesOf(c: Context<Env>, max: number): Promise<string[]> {
  const Hashes = v.pipe(v.string(), v.parseJson(), v.array(Hash), v.maxLength(max));
  const hashes = v.safeParse(Hashes, lengthOf(c) <= MAX_LIST_BYTES && (await text(bodyOf(c))));
  if (hashes.success) return hashes.output;
  throw new Refusal("bad-request", `Ask with a JSON list of up to ${max} hashes.`);
}

export function hashMismatch(): Refusal {
  return new Refusal("bad-request", "The upload's bytes do not match its hash.");
}
