/** Graphemes are what people see as one character: a letter with its accents, a flag, a whole emoji. */

let segmenter: Intl.Segmenter | undefined;

/** Making the segmenter takes 20 ms, which most commands need not spend. */
function segmentsOf(text: string): Intl.Segments {
  return (segmenter ??= new Intl.Segmenter()).segment(text);
}

export function graphemesOf(text: string): string[] {
  return Array.from(segmentsOf(text), ({ segment }) => segment);
}

/**
 * The start of `text`, of up to `maxLength` UTF-16 code units. It is cut between graphemes, or between
 * code points if the first grapheme alone is too long. Every cut of users' text goes through here.
 */
export function truncate(text: string, maxLength: number): string {
  if (text.length <= maxLength) return text;
  // A boundary depends on what is before it, and on one code point after it.
  const end = segmentsOf(text.slice(0, maxLength + 2)).containing(maxLength)?.index;
  return end ? text.slice(0, end) : text.slice(0, maxLength).replace(/\p{Cs}$/u, "");
}
