import { truncate } from "./text/graphemes.js";

const MAX_QUOTED_LENGTH = 80;
/** The blocks of right-to-left scripts, and the controls that turn text that way. */
const RIGHT_TO_LEFT =
  /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u{10800}-\u{10fff}\u{1e800}-\u{1efff}\u200f\u202b\u202e\u2067]/u;

/**
 * A user's text in quotes, for a sentence. Right-to-left text is isolated, as by `<bdi>`, so that it
 * does not reorder the words and quotes around it.
 */
export function quote(text: string, maxLength = MAX_QUOTED_LENGTH): string {
  const shown = shorten(text, maxLength);
  const parts = splitRightToLeft(shown);
  return parts ? `“\u2068${parts.stem}\u2069${parts.extension}”` : `“${shown}”`;
}

/**
 * For right-to-left text: the part to isolate, and any file extension, which stays on the right as
 * every other file's does. An extension has a Latin letter, unlike the end of "1.5".
 */
export function splitRightToLeft(text: string): { stem: string; extension: string } | undefined {
  if (!RIGHT_TO_LEFT.test(text)) return undefined;
  const extension = /\.\d?[a-z][a-z\d]{0,8}$/i.exec(text)?.[0] ?? "";
  return { stem: text.slice(0, text.length - extension.length), extension };
}

/** Ends a text that is too long in an ellipsis, which counts towards `maxLength`. */
export function shorten(text: string, maxLength = MAX_QUOTED_LENGTH): string {
  return text.length > maxLength ? `${truncate(text, maxLength - 1)}…` : text;
}
