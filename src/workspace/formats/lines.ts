/**
 * What one line of Markdown or of plain text is. CommonMark parsers are of no use here: they take
 * a "•" for prose and a deep indent for code, and people's lists are full of both.
 */

const TAB_STOP = 4;
const BULLET = /^(?:[-*+–—](?:\s+|$|(?=\[[ xX]?\]))|[•◦‣⁃∙·▪▫■□●○◆◇►▸➢➤❖]\s*)/;
/**
 * Word's bullets are letters of its symbol fonts. In plain text they come out as private characters,
 * or as ordinary letters before a tab or a row of spaces.
 */
const WORD_BULLET = /^(?:[\uf020-\uf0ff]|[o§Øüv](?=\t|\s\s))\s*(?=\S)/;
const NUMBER = /^\(?(?:\d{1,9}(?:\.\d{1,3})*|[a-zA-Z]|[ivx]{2,5}|[IVX]{2,5})[.)](?:\s+|$)/;
/** Workflowy's plain text says [COMPLETE]. */
const CHECKBOX = /^(?:\[(?:([xX✓✔]|COMPLETE)|\s?)\](?:\s+|$)|(?:([☑☒✓✔✅])|☐)\ufe0f?\s*)/;

/** `text` lacks the marker that `whole` has. Neither has the indent. */
export type Line = { readonly indent: number; readonly text: string; readonly whole: string } & (
  | { readonly kind: "blank" | "prose" }
  /** Dashes or the like, across the page or under a heading. */
  | { readonly kind: "rule" }
  | { readonly kind: "heading"; readonly level: number }
  | {
      readonly kind: "item";
      /** Its bullet or number. `hang` is the width of that and of the space after it. */
      readonly marker: string;
      readonly hang: number;
      readonly hasBox: boolean;
      readonly done: boolean;
    }
);

/** What the line looks like by itself. `doubtfulLines` checks that against the lines around it. */
export function readLine(source: string): Line {
  const text = source.trim();
  const indent = widthOf(source.slice(0, source.length - source.trimStart().length));
  const whole = text;
  if (text === "") return { kind: "blank", indent, text, whole };
  if (/^(?:={2,}|-{2,}|\*{3,}|_{3,})$/.test(text.replaceAll(" ", ""))) {
    return { kind: "rule", indent, text, whole };
  }

  const level = /^#{1,6}(?=\s|$)/.exec(text)?.[0].length;
  if (level) {
    const title = text.slice(level).replace(/\s#+$/, "");
    return { kind: "heading", indent, text: title.trim(), whole, level };
  }

  const hang = (BULLET.exec(text) ?? WORD_BULLET.exec(text) ?? NUMBER.exec(text))?.[0].length ?? 0;
  const box = CHECKBOX.exec(text.slice(hang));
  if (hang === 0 && !box) return { kind: "prose", indent, text, whole };
  return {
    kind: "item",
    indent,
    whole,
    text: text.slice(hang + (box?.[0].length ?? 0)),
    marker: text.slice(0, hang).trimEnd(),
    hang,
    hasBox: box !== null,
    done: !!(box?.[1] ?? box?.[2]),
  };
}

export function asProse({ indent, whole }: Line): Line {
  return { kind: "prose", indent, whole, text: whole };
}

/** Takes up to `columns` of indent off a line. */
export function outdent(source: string, columns: number): string {
  let [at, width] = [0, 0];
  while (width < columns && /\s/.test(source.charAt(at))) width = advance(width, source[at++]);
  return source.slice(at);
}

function widthOf(indent: string): number {
  let width = 0;
  for (const character of indent) width = advance(width, character);
  return width;
}

function advance(column: number, character: string): number {
  if (character === "\t") return column + TAB_STOP - (column % TAB_STOP);
  return column + (character === "\u3000" ? 2 : 1);
}
