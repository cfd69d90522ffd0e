import { codeOf, messageOf } from "../operator-error.js";

/** The system's two codes, and PostgreSQL's. */
const CODES = new Set<unknown>(["ENOSPC", "EDQUOT", "53100"]);

export function isDiskFull(error: unknown): boolean {
  // The two SQLite drivers agree only on the message.
  return CODES.has(codeOf(error)) || messageOf(error).includes("database or disk is full");
}
