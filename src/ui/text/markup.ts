/**
 * The little Markdown that a name or a note shows: links, bold, italics and code. Where CommonMark
 * would find emphasis in `2*3*4` or `__init__`, this finds none. It takes linear time.
 */

/** A stretch of the text that shows, all in one style. What lies between two spans is markup. */
export interface Span {
  readonly start: number;
  readonly end: number;
  readonly isBold?: boolean;
  readonly isItalic?: boolean;
  readonly isCode?: boolean;
  /** Only ever an http, https, mailto or tel URL. */
  readonly href?: string;
  /** Whether the text is the URL itself, and not a link's label. */
  readonly isUrl?: boolean;
}

/** A stretch of the text that is not plain: the spans that show for it, or an emphasis mark. */
interface Token {
  readonly start: number;
  readonly end: number;
  readonly spans?: readonly Span[];
  /** Set on a mark once it has a partner. */
  toggles?: "isBold" | "isItalic";
}

/** Brackets belong to a URL only in pairs. Chinese and Japanese put no space after one. */
const URL_BODY = /(?:[^\s<>"`()[\]“”«»、。，！？（）「」]|\([^\s()]*\)|\[[^\s[\]]*\])+/.source;
const SCHEME = "https?://|mailto:|tel:(?=[+\\d])";
const TOKEN = new RegExp(
  [
    "(?<!`)`(?<code>[^`\\n]+)`(?!`)",
    `\\[(?<label>[^[\\]\\n]+)\\]\\((?<target>(?:${SCHEME})${URL_BODY})\\)`,
    `(?<![a-z\\d@./])(?<prefix>${SCHEME}|www\\.)${URL_BODY}`,
    "\\*+|_+",
  ].join("|"),
  "gi",
);
/** Emphasis starts and ends at a word's edge. Scripts without case need no space between words. */
const NO_START_AFTER = /[\p{Lu}\p{Ll}\p{N}\\/.)\]]/u;
const NO_END_BEFORE = /[\p{Lu}\p{Ll}\p{N}]/u;

export function parseMarkup(text: string): Span[] {
  const spans: Span[] = [];
  const style = { isBold: false, isItalic: false };
  let shownUpTo = 0;
  const showUpTo = (end: number): void => {
    if (end > shownUpTo) spans.push({ ...style, start: shownUpTo, end });
  };
  for (const { start, end, spans: inner, toggles } of tokensOf(text)) {
    if (!inner && !toggles) continue;
    showUpTo(start);
    shownUpTo = end;
    if (toggles) style[toggles] = !style[toggles];
    for (const span of inner ?? []) {
      const [isBold, isItalic] = [style.isBold || span.isBold, style.isItalic || span.isItalic];
      spans.push({ ...span, isBold, isItalic });
    }
  }
  showUpTo(text.length);
  return spans;
}

function tokensOf(text: string): Token[] {
  const tokens: Token[] = [];
  /** The marks that wait for a partner on this line. */
  const open = new Map<string, Token>();
  const pattern = new RegExp(TOKEN);
  for (let match, last = 0; (match = pattern.exec(text)); last = pattern.lastIndex) {
    const [start, end] = [match.index, pattern.lastIndex];
    const { code, label, target, prefix }: Partial<Record<string, string>> = match.groups ?? {};
    if (text.slice(last, start).includes("\n")) open.clear();

    if (code)
      tokens.push({ start, end, spans: [{ start: start + 1, end: end - 1, isCode: true }] });
    else if (label) tokens.push({ start, end, spans: labelSpans(label, start + 1, target) });
    else if (prefix) {
      const url = withoutPunctuation(match[0], open.has("_"));
      if (url.length <= prefix.length) continue;
      const href = prefix.endsWith(".") ? `https://${url}` : url;
      const span = { start, end: (pattern.lastIndex = start + url.length), href, isUrl: true };
      tokens.push({ ...span, spans: [span] });
    } else tokens.push(...markTokens(text, start, end, open));
  }
  return tokens;
}

function labelSpans(label: string, offset: number, href: string | undefined): Span[] {
  return parseMarkup(label).map((span) => ({
    ...span,
    start: span.start + offset,
    end: span.end + offset,
    href,
    isUrl: false,
  }));
}

/** An ID can end in an underscore, so that is left off only where it would end italics. */
function withoutPunctuation(url: string, isInItalics: boolean): string {
  const punctuation = `.,;:!?'’…*${isInItalics ? "_" : ""}`;
  let end = url.length;
  while (end > 0 && punctuation.includes(url[end - 1])) end--;
  return url.slice(0, end);
}

/** Reads a run of `*` or `_`, and pairs its marks with those that are open. */
function markTokens(text: string, start: number, end: number, open: Map<string, Token>): Token[] {
  const run = text.slice(start, end);
  const marks = run === "***" ? ["**", "*"] : ["*", "**", "_"].filter((mark) => mark === run);
  const [before, after] = [text[start - 1] ?? " ", text[end] ?? " "];
  const isGlob = run === "*" && "./".includes(after);
  const canStart = /\S/.test(after) && !isGlob && !NO_START_AFTER.test(before);
  const canEnd = /[^\s\\]/.test(before) && !NO_END_BEFORE.test(after);
  return marks.map((mark) => {
    const token: Token = { start, end: (start += mark.length) };
    const partner = canEnd && open.get(mark);
    if (partner) {
      partner.toggles = token.toggles = mark === "**" ? "isBold" : "isItalic";
      open.delete(mark);
    } else if (canStart) open.set(mark, token);
    return token;
  });
}
