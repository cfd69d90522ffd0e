import type { TextForm } from "../../workspace/formats/text.js";

const LINE_ENDS = { "\n": "LF", "\r\n": "CRLF", "\r": "CR" };

/** As in "UTF-8 with BOM, CRLF". */
export function describeForm({ encoding, hasBom, lineEnd, hasMixedLineEnds }: TextForm): string {
  const mark = hasBom && encoding === "UTF-8" ? " with BOM" : "";
  return `${encoding}${mark}, ${hasMixedLineEnds ? "mixed line ends" : LINE_ENDS[lineEnd]}`;
}
