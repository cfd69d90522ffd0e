/**
 * Names and notes are plain text. Emphasis, links and code stay in them as they were written, so
 * nothing is dropped on the way in, and they are Markdown again on the way out.
 */
import { REFERENCE, resolveReference, toReference } from "./entities.js";

const ESCAPED = new RegExp(
  ["``.{1,999}?``", "`[^`]+`", /\\([!-/:-@[-`{-~]|(?<=^\\)$)/.source, `(${REFERENCE.source})`].join(
    "|",
  ),
  "g",
);
const SPECIAL = new RegExp(
  [
    /((?<!`)`[^`\p{Cc}\p{Cs}]+`(?!`))/u.source,
    /([`<\\])/.source,
    `(?=${REFERENCE.source})(&)`,
    /^\s|\s$|[\p{Cc}\p{Cs}]/u.source,
  ].join("|"),
  "gu",
);

/** Resolves escapes and references outside code. A backslash by itself is an empty line. */
export function unescapeText(line: string): string {
  return line.replace(ESCAPED, (code, escaped?: string, reference?: string) =>
    reference ? resolveReference(reference) : (escaped ?? code),
  );
}

/** One line that `unescapeText` turns back into `text`, and in which nothing is HTML. */
export function escapeText(text: string): string {
  return text.replace(SPECIAL, (other, code?: string, mark?: string, ampersand?: string) => {
    if (code) return code;
    return (mark ?? ampersand) ? `\\${other}` : toReference(other);
  });
}
