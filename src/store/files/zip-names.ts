/** Old zip programs write names in their system's code page, and do not say which that is. */
import { CP437, CP850, CP852, decodeDos, type DosCodePage } from "./dos-code-pages.js";

interface CodePage {
  readonly label: string;
  /** Where it is the usual one. */
  readonly language: RegExp;
  /** What its characters beyond ASCII would be in real names. */
  readonly letters: RegExp;
}

const HAN = String.raw`\p{sc=Han}\u3000-\u303f\uff01-\uff5e`;
const only = (set: string): RegExp => new RegExp(`^[\\p{ASCII}${set}]*$`, "u");

/** Much can be read as several of these. Those that are seldom a false match come first. */
const CODE_PAGES: readonly CodePage[] = [
  {
    label: "ibm866",
    language: /^(ru|uk|be|bg)/,
    // Katakana in Shift JIS read as a Г before each letter.
    letters: /^(?!.*Г[A-Za-z]Г)(?:[\p{ASCII}№А-ЯЁ]|[а-яё](?![А-ЯЁ]))*$/u,
  },
  { label: "euc-kr", language: /^ko/, letters: only(String.raw`\p{sc=Hangul}`) },
  { label: "shift_jis", language: /^ja/, letters: only(String.raw`${HAN}\u3040-\u30ff`) },
  { label: "gbk", language: /^zh(?!-(tw|hk|hant))/i, letters: only(HAN) },
  { label: "big5", language: /^zh-(tw|hk|hant)/i, letters: only(HAN) },
];

const CENTRAL_EUROPEAN = /^(pl|cs|sk|hu|sl|hr|bs|ro|sq|sr)\b/;
/** A run of letters and of anything beyond ASCII. */
const WORD = /(?:[A-Za-z]|\P{ASCII})+/gu;
/** Signs that people put in names, at either end of a word. */
const SIGNS = /^(?:[Nn][ºª]|[¿¡«»§°©®£¥¢±×½¼¾²³ºª])|[«»°©®£¥¢½¼¾²³]$/g;
/** Signs that can also stand between two words. */
const SEPARATOR = /(?<=[a-z])[´·](?=[a-z])|\xa0/i;
/** An accented capital inside a small word, or a small accented letter among capitals. */
const ODD_CASE = /\p{Ll}[^\P{Lu}A-Z]|\p{Lu}[^\P{Lu}A-Z]\p{Ll}|[^\P{Ll}a-z]\p{Lu}(?![a-z])/u;
/** How code page 850 shows the Central European words that it could be mistaken for. */
const MISREAD_852 = /[þðÿ]|[^aeiou]ï|ê[aouy]|[ai]å|[a-z][®¥½¼¾]|[¥½¼¾][a-z]/;
/** Of the words beyond ASCII, as many may be odd in names that are still taken for Latin. */
const MAX_ODD_SHARE = 0.25;

/** How to read `names`, which are not UTF-8. They are judged together, since one short name says little. */
export function guessDecoder(
  names: readonly Uint8Array[],
  language: string,
): (name: Uint8Array) => string {
  const fitting = CODE_PAGES.filter((page) => names.every((name) => fits(name, page)));
  const latin = bestLatinPage(names, language);
  const other =
    fitting.find((page) => page.language.test(language)) ??
    (latin.oddShare > MAX_ODD_SHARE ? fitting.at(0) : undefined);
  if (!other) return (name) => decodeDos(name, latin.page);
  const decoder = new TextDecoder(other.label);
  return (name) => decoder.decode(name);
}

function fits(name: Uint8Array, { label, letters }: CodePage): boolean {
  // Browsers extend EUC-KR over the bytes of Japanese. Common Hangul is all above them.
  if (label === "euc-kr" && name.some((byte) => byte >= 0x80 && byte <= 0xa0)) return false;
  try {
    return letters.test(new TextDecoder(label, { fatal: true }).decode(name));
  } catch {
    return false;
  }
}

/** The one that gives the fewest odd words. Of equals, the likelier for the language and the letters. */
function bestLatinPage(
  names: readonly Uint8Array[],
  language: string,
): { page: DosCodePage; oddShare: number } {
  const prefers852 =
    CENTRAL_EUROPEAN.test(language) ||
    (!/^(is|fo)\b/.test(language) &&
      names.some((name) => MISREAD_852.test(decodeDos(name, CP850))));
  return (prefers852 ? [CP852, CP850, CP437] : [CP850, CP852, CP437])
    .map((page) => ({ page, oddShare: shareOfOddWords(names, page) }))
    .reduce((best, next) => (next.oddShare < best.oddShare ? next : best));
}

function shareOfOddWords(names: readonly Uint8Array[], page: DosCodePage): number {
  const words = new Set(names.flatMap((name) => decodeDos(name, page).match(WORD) ?? []));
  const foreign = [...words].filter((word) => /\P{ASCII}/u.test(word));
  const odd = foreign.filter((word) => !word.split(SEPARATOR).every((part) => isWord(part, page)));
  return odd.length / (foreign.length || 1);
}

/** Whether one of the code page's languages could have it. */
function isWord(text: string, { alphabets }: DosCodePage): boolean {
  const word = text.replace(SIGNS, "");
  const accented = word.toLowerCase().match(/\P{ASCII}/gu) ?? [];
  // Other scripts read as accents and signs alone.
  if (!/[a-z]/i.test(text)) return text.length === 1 && /^[àáåéèí]?$/i.test(word);
  if (/\P{ASCII}{4}/u.test(word) || ODD_CASE.test(word.replaceAll("ß", ""))) return false;
  return alphabets.some((letters) => accented.every((letter) => letters.includes(letter)));
}
