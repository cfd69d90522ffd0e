/** Old zip programs write names in their system's code page, and do not say which that is. */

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
    letters: /^(?:[\p{ASCII}№А-ЯЁ]|[а-яё](?![А-ЯЁ]))*$/u,
  },
  { label: "euc-kr", language: /^ko/, letters: only(String.raw`\p{sc=Hangul}`) },
  { label: "shift_jis", language: /^ja/, letters: only(String.raw`${HAN}\u3040-\u30ff`) },
  { label: "gbk", language: /^zh(?!-(tw|hk|hant))/i, letters: only(HAN) },
  { label: "big5", language: /^zh-(tw|hk|hant)/i, letters: only(HAN) },
];

/**
 * The label of the encoding of `names`, which are not UTF-8. Undefined is the zip format's own code
 * page 437. They are judged together, since one short name says little.
 */
export function guessEncoding(names: readonly Uint8Array[], language: string): string | undefined {
  const fitting = CODE_PAGES.filter((page) => names.every((name) => fits(name, page)));
  const local = fitting.find((page) => page.language.test(language));
  return (local ?? (names.every(looksWestern) ? undefined : fitting.at(0)))?.label;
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

/** Code page 437 has its letters up to 0xa7, and ß. No Western word has three of them in a row. */
function looksWestern(name: Uint8Array): boolean {
  const isHigh = (at: number): boolean => name[at] >= 0x80;
  return name.every(
    (byte, at) =>
      (byte <= 0xa7 || byte === 0xe1) && !(isHigh(at) && isHigh(at + 1) && isHigh(at + 2)),
  );
}
