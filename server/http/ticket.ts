/**
 * Downloads and media cannot send a header, so they send a ticket in a cookie. A ticket only reads
 * one workspace's files. It is signed with its key's hash, so it works on every relay, and stops
 * working when that key does.
 */
import { createHmac, timingSafeEqual } from "node:crypto";
import type { Access, Grant } from "../access.js";

export const TICKET_COOKIE = "regraft-ticket";
export const TICKET_SECONDS = 12 * 60 * 60;

export function issueTicket(grant: Grant, now = Date.now()): string {
  return sign(grant, now + TICKET_SECONDS * 1000);
}

export function isValidTicket(ticket: string, access: Access, now = Date.now()): boolean {
  const expiry = Number(ticket.split(".")[0]);
  const given = Buffer.from(ticket);
  return (
    expiry > now &&
    access.grants.some((grant) => {
      const expected = Buffer.from(sign(grant, expiry));
      return expected.length === given.length && timingSafeEqual(expected, given);
    })
  );
}

function sign({ hash }: Grant, expiry: number): string {
  return `${expiry}.${createHmac("sha256", hash).update(`ticket ${expiry}`).digest("base64url")}`;
}
