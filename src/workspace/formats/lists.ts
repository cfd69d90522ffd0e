/** Lists in and out: Markdown, OPML and indented text. */
import { nameFromFile } from "../names.js";
import { readIndentedText } from "./indented-text.js";
import { readMarkdown } from "./markdown-reader.js";
import { readOpml } from "./opml.js";
import { fitNames, type Outline } from "./outline.js";
import { FormatError, readSource } from "./source.js";

export { writeMarkdown } from "./markdown-writer.js";
export { writeOpml } from "./opml.js";
export { type Outline, outlineOf } from "./outline.js";

const MARKDOWN = /\.(md|markdown|mdown|mkdn?|mdx)$/i;
/** A terminal's colours, in a list that a command printed. They would hide the marker of their line. */
const COLOUR_CODE = /\x1b(?:\[[\d;:]*[mK]|\(B)/g; // eslint-disable-line no-control-regex
const OPML = /\.(opml|xml)$/i;

/** All of the file as one list, or a FormatError. It takes the file's name unless it has a title. */
export function readList(fileName: string, bytes: Uint8Array): Outline {
  const text = readSource(bytes).replace(COLOUR_CODE, "");
  if (text.trim() === "") throw new FormatError("This file is empty.");
  const isOpml = OPML.test(fileName) || /^\s*<(\?xml|opml)\b/.test(text);
  const read = isOpml ? readOpml : MARKDOWN.test(fileName) ? readMarkdown : readIndentedText;
  return fitNames(read(text, nameFromFile(fileName)));
}
