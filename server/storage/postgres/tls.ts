/** How a database URL's `sslmode` is read, and what to do when TLS fails. */
import pg from "pg";
import { isLoopback } from "../../../src/protocol/link.js";
import { messageOf } from "../../operator-error.js";

/**
 * Every mode that asks for TLS verifies the certificate, unlike in psql. The driver does that too,
 * but warns at length that its next version will not.
 */
export function withVerifiedTls(url: string): string {
  if (/[?&]uselibpqcompat=true\b/.test(url)) return url;
  return url.replace(/([?&]sslmode=)(prefer|require|verify-ca)(?=&|$)/, "$1verify-full");
}

/** A sentence to follow an error from connecting, if TLS is its cause. */
export function tlsRemedy(error: unknown): string | undefined {
  const message = messageOf(error);
  if (/does not support SSL/.test(message)) {
    return "Turn TLS on in PostgreSQL, or put sslmode=disable in the URL.";
  }
  if (/no encryption|SSL off|SSL.* required/i.test(message)) {
    return "Regraft uses TLS only if the URL asks for it: add ?sslmode=verify-full.";
  }
  if (!/certificate/i.test(message)) return undefined;
  return (
    "Unlike psql, Regraft verifies the server's certificate and host name in every sslmode. Add " +
    "sslrootcert=FILE to the URL to trust its authority, or use sslmode=no-verify to encrypt unverified."
  );
}

/** A warning, if the URL leads to another machine without TLS. It connects to nothing. */
export function plainTextWarning(url: string): string | undefined {
  const { host, ssl } = new pg.Client(withVerifiedTls(url));
  if (ssl || host.startsWith("/") || isLoopback(host)) return undefined;
  return `The connection to PostgreSQL on ${host} is not encrypted. Add ?sslmode=verify-full to its URL.`;
}
