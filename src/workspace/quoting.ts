const MAX_QUOTED_LENGTH = 80;

/** A user's text in quotes, for a sentence. A long one is cut short, between letters. */
export function quote(text: string): string {
  return `“${shorten(text)}”`;
}

export function shorten(text: string): string {
  // No letter takes more than two code units.
  const letters = Array.from(text.slice(0, 2 * MAX_QUOTED_LENGTH + 1));
  const isLong = letters.length > MAX_QUOTED_LENGTH;
  return isLong ? `${letters.slice(0, MAX_QUOTED_LENGTH).join("")}…` : text;
}
