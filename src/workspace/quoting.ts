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
  return RIGHT_TO_LEFT.test(shown) ? `“\u2068${shown}\u2069”` : `“${shown}”`;
}

/** Ends a text that is too long in an ellipsis, which counts towards `maxLength`. */
export function shorten(text: string, maxLength = MAX_QUOTED_LENGTH): string {
  return text.length > maxLength ? `${truncate(text, maxLength - 1)}…` : text;
}
