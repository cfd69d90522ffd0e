import type { MiddlewareHandler } from "hono";
import { Refusal } from "../../src/protocol/refusal.js";
import type { Env } from "./requests.js";

export interface OriginOptions {
  /** The origin at which people reach the relay, where that is not the one it listens on. */
  readonly publicUrl?: string;
  /** Origins of other apps whose pages may use the relay. "*" stands for every origin. */
  readonly allowedOrigins?: readonly string[];
}

interface OriginHeaders {
  readonly origin?: string;
  readonly host?: string;
}

const PREFLIGHT_HEADERS = {
  "access-control-allow-methods": "GET, HEAD, POST, PUT, DELETE",
  "access-control-allow-headers": "authorization, content-type, range",
  "access-control-max-age": "7200",
};

/**
 * Whether a request is from the page that this relay serves, or from no page at all. Browsers send
 * `Origin` with every socket, write and cross-origin fetch. Other programs send none.
 */
export function isSameOrigin(
  { origin, host }: OriginHeaders,
  { publicUrl }: OriginOptions,
): boolean {
  if (origin === undefined || origin === publicUrl) return true;
  return URL.canParse(origin) && new URL(origin).host === host;
}

export function isAllowedOrigin(headers: OriginHeaders, options: OriginOptions): boolean {
  const isListed = (allowed: string): boolean => allowed === "*" || allowed === headers.origin;
  return isSameOrigin(headers, options) || (options.allowedOrigins ?? []).some(isListed);
}

/**
 * Refuses requests from origins that are not allowed, and answers CORS for those that are.
 * Credentials are never allowed, so another origin needs a key and cannot use a ticket cookie.
 */
export function checkOrigin(options: OriginOptions): MiddlewareHandler<Env> {
  return async (c, next) => {
    const { incoming, outgoing } = c.env;
    if (isSameOrigin(incoming.headers, options)) return next();
    if (!isAllowedOrigin(incoming.headers, options)) {
      throw new Refusal(
        "forbidden",
        "The request is from another site. Behind a proxy, start the relay with --public-url. " +
          "For an app of your own, name its origin with --allow-origin.",
      );
    }
    // Set on Node's response, because streamed downloads bypass Hono's.
    outgoing.setHeader("access-control-allow-origin", "*");
    outgoing.setHeader("access-control-expose-headers", "accept-ranges, content-range, etag");
    return c.req.method === "OPTIONS" ? c.body(null, 204, PREFLIGHT_HEADERS) : next();
  };
}
