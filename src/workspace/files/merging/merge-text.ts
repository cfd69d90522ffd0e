/** Three-way merging of text files, from bytes to bytes. Import it on demand: it brings the diff library. */
import {
  decodeVerbatim,
  encodeVerbatim,
  type Encoding,
  type LineEnd,
  unifyLineEnds,
  type VerbatimText,
} from "../../formats/text.js";
import { mergeLines } from "./merge-lines.js";

/** The common version, and the two that were made from it. */
type Three<Value> = readonly [base: Value, one: Value, other: Value];

const CONFLICT = Symbol();

/**
 * Undefined if edits collide or any of the three is not text. The encoding, the byte-order mark, the
 * kind of line end and the last newline each stay as they were, unless a side changed them.
 */
export function mergeText(...files: Three<Uint8Array>): Uint8Array<ArrayBuffer> | undefined {
  const [base, one, other] = files.map((bytes) => decodeVerbatim(bytes));
  if (!base || !one || !other) return undefined;
  const texts = [base, one, other] as const;
  // Where a file mixes kinds of line end, each line keeps its own.
  const isMixed = texts.some(({ hasMixedLineEnds }) => hasMixedLineEnds);

  const encoding = mergeEncodings(texts);
  const hasBom = mergeTrait(texts, (text) => text.hasBom);
  const lineEnd = isMixed ? undefined : mergeTrait(texts, lineEndOf);
  const isOpen = mergeTrait(texts, ({ raw }) =>
    raw === "" ? undefined : !/[\r\n]$/.test(raw.slice(-1)),
  );
  if (encoding === CONFLICT || lineEnd === CONFLICT) return undefined;

  const [baseLines, ...sides] = texts.map(({ raw, lineEnd }) =>
    isMixed ? linesOf(raw, lineEnd) : linesOf(unifyLineEnds(raw), "\n"),
  );
  const lines = mergeLines(baseLines, sides[0], sides[1]);
  if (!lines) return undefined;
  if (isOpen === true) lines.push(lines.pop()?.replace(/\r?\n$|\r$/, "") ?? "");
  const raw = lineEnd ? lines.join("").replaceAll("\n", lineEnd) : lines.join("");
  return encodeVerbatim(raw, { encoding: encoding ?? "UTF-8", hasBom: hasBom === true });
}

/** Each with its line end. A last line that has none gets `lineEnd`, so that it equals its like. */
function linesOf(text: string, lineEnd: LineEnd): string[] {
  const lines = text.match(/[^\r\n]*(?:\r\n?|\n)|[^\r\n]+/g) ?? [];
  return lines.map((line, at) =>
    at < lines.length - 1 || /[\r\n]/.test(line) ? line : line + lineEnd,
  );
}

function lineEndOf({ raw, lineEnd }: VerbatimText): LineEnd | undefined {
  return raw.includes(lineEnd) ? lineEnd : undefined;
}

/** The value that a side changed it to, or else the base's. A text that cannot show it gives undefined. */
function mergeTrait<Trait>(
  texts: Three<VerbatimText>,
  traitOf: (text: VerbatimText) => Trait | undefined,
): Trait | undefined | typeof CONFLICT {
  const [base, ...sides] = texts.map(traitOf);
  const changes = new Set(sides.filter((trait) => trait !== undefined && trait !== base));
  return changes.size > 1 ? CONFLICT : ([...changes].at(0) ?? base);
}

/**
 * Windows-1252 is only a guess at bytes that are not Unicode, so nothing is converted to it or from it.
 * Plain ASCII is the same in both.
 */
function mergeEncodings(texts: Three<VerbatimText>): Encoding | undefined | typeof CONFLICT {
  const unicode = texts.filter(({ encoding }) => encoding !== "Windows-1252");
  if (unicode.length === texts.length) return mergeTrait(texts, ({ encoding }) => encoding);
  const isAscii = ({ raw, encoding, hasBom }: VerbatimText): boolean =>
    encoding === "UTF-8" && !hasBom && !/\P{ASCII}/u.test(raw);
  return unicode.every(isAscii) ? "Windows-1252" : CONFLICT;
}
