import { takeFields, unescapeLookalike } from "./fields.js";
import { asProse, type Line, readLine } from "./lines.js";
import { doubtfulLines } from "./markers.js";
import type { Outline } from "./outline.js";
import { OutlineBuilder } from "./outline-builder.js";

/**
 * Every line is a task, inside the nearest line above that is indented less, or under a heading.
 * Only a file, which has a `name`, can have a bare title.
 */
export function readIndentedText(text: string, name = ""): Outline {
  const read = text.split("\n").map(readLine);
  const doubtful = doubtfulLines(read);
  const lines = read.map((line) => (doubtful.has(line) ? asProse(line) : line));
  const title = name === "" ? undefined : titleOf(lines);
  const builder = new OutlineBuilder(name, 1);
  for (const [at, line] of lines.entries()) {
    const below = lines.at(at + 1);
    const isUnderlined = line.indent === 0 && below?.kind === "rule" && below.text[0] === "=";
    if (line.kind === "blank" || line.kind === "rule") continue;
    if (line.kind === "heading" && line.indent === 0) {
      builder.addHeading(line.text, line.level, at + 1);
    } else if (line.kind !== "item" && (line === title || isUnderlined)) {
      builder.addHeading(line.text, 1, at + 1);
    } else {
      const task = builder.addItem(
        line.kind === "item" ? line : { ...asProse(line), done: false, hang: 0 },
        at + 1,
      );
      task.name = unescapeLookalike(takeFields(task.name, task));
    }
  }
  return builder.finish();
}

/** The first line, if only bullets stand below it at its own indent. */
function titleOf(lines: readonly Line[]): Line | undefined {
  const [first, ...rest] = lines.filter(({ kind }) => kind !== "blank" && kind !== "rule");
  const outermost = rest.filter(({ indent }) => indent <= first.indent);
  const isTitle = outermost.length > 0 && outermost.every(({ kind }) => kind === "item");
  return isTitle && takeFields(first.text, {}) === first.text ? first : undefined;
}
