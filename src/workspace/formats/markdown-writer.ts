import { toReference } from "./entities.js";
import { withFields } from "./fields.js";
import { readLine } from "./lines.js";
import { escapeText } from "./markdown-text.js";
import { type Outline, tasksOf } from "./outline.js";

/** A fenced block that can be written as it is. */
const CODE =
  /(?<=^|\n)(```[\w+#-]*\n(?:(?![^\S\n]*```)(?:[^\p{Cc}\p{Cs}]|\t)*\n){0,999}```)(?=\n|$)/u;

/** A GitHub task list under the list's name. `readMarkdown` gives the same list back. */
export function writeMarkdown(list: Outline): string {
  const lines = [`# ${escapeText(list.name).replace(/#$/, "\\#")}`, ""];
  const addNote = (note: string, indent: string): void => {
    for (const line of noteLines(note)) lines.push(line && indent + line);
    lines.push("");
  };
  if (list.note) addNote(list.note, "");
  for (const [task, depth] of tasksOf(list)) {
    const { name, done, note } = task;
    const indent = "  ".repeat(depth);
    lines.push(`${indent}- [${done ? "x" : " "}] ${withFields(escapeText(name), task)}`.trimEnd());
    if (!note) continue;
    // Without a blank line, the note would be read as more of the name.
    lines.push("");
    addNote(note, `${indent}  `);
  }
  if (lines.at(-1) !== "") lines.push("");
  return lines.join("\n");
}

function noteLines(note: string): string[] {
  // Splitting leaves prose at even places and code at odd ones.
  const parts = note.split(CODE);
  const lines = parts.flatMap((part, at) => {
    if (at % 2 === 1) return [part];
    const prose = part.split("\n");
    return prose.slice(at > 0 ? 1 : 0, at < parts.length - 1 ? -1 : undefined).map(proseLine);
  });
  // A blank line counts only between two that are not. Any other is written as a line break.
  return lines.flatMap((line, at) =>
    line === "" && !(lines[at - 1] && lines[at + 1]) ? ["\\"] : line.split("\n"),
  );
}

/** Keeps a line of a note from being read as a task, a heading, a rule or the start of code. */
function proseLine(text: string): string {
  const line = escapeText(text);
  const isProse =
    readLine(line.replace(/^[>\s]+/, "")).kind === "prose" && !/^[>\s]*~~~/.test(line);
  if (line === "" || isProse) return line;
  if (/^\w+[.)]/.test(line)) return line.replace(/[.)]/, "\\$&");
  // A backslash escapes only punctuation.
  return /^[!-/:-@[-`{-~]/.test(line) ? `\\${line}` : line.replace(/^./u, toReference);
}
