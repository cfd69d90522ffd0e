import { type Line, readLine } from "./lines.js";
import type { Outline } from "./outline.js";
import { OutlineBuilder } from "./outline-builder.js";

/** A line without a bullet heads the bullets below it, though they are indented no further. */
const BULLET_INDENT = 0.5;

/** Every line is a task, inside the nearest line above that is indented less. */
export function readIndentedText(text: string, name: string): Outline {
  const lines = text.split("\n").map(readLine);
  const title = titleOf(lines);
  const builder = new OutlineBuilder(name, BULLET_INDENT);
  for (const [at, line] of lines.entries()) {
    const below = lines.at(at + 1);
    const underline = below?.kind === "rule" && line.indent === 0 ? below.text[0] : undefined;
    if (line.kind === "heading" && line.indent === 0)
      builder.addHeading(line.text, line.level, at + 1);
    else if (line.kind === "item")
      builder.addItem({ ...line, indent: line.indent + BULLET_INDENT }, at + 1);
    else if (line.kind === "blank" || line.kind === "rule") continue;
    else if (line === title || underline === "=") builder.addHeading(line.text, 1, at + 1);
    else builder.addItem({ ...line, done: false, hang: 0 }, at + 1);
  }
  return builder.finish();
}

/** The first line, if only bullets stand below it at its own indent. */
function titleOf(lines: readonly Line[]): Line | undefined {
  const [first, ...rest] = lines.filter(({ kind }) => kind !== "blank" && kind !== "rule");
  const outermost = rest.filter(({ indent }) => indent <= first.indent);
  const isTitle = outermost.length > 0 && outermost.every(({ kind }) => kind === "item");
  return isTitle ? first : undefined;
}
