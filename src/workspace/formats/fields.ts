/** A task's details at the end of its line, as Obsidian's Dataview writes fields: `[due:: 2027-01-04]`. */
import { isDay } from "../tasks/days.js";
import { type Details, isAssignee } from "../tasks/details.js";

const LAST_FIELD = /(?<!\S)\[(due|assignee)::([^[\]\\]+)\]$/i;
/** The end of a name that would be read as a field, or as the escaped form of one. */
const LOOKALIKE = /(\[(?:due|assignee)::[^[\]]*)\]$/i;
const ESCAPED_LOOKALIKE = /(\[(?:due|assignee)::[^[\]]*)\\\]$/i;
/** In a person's name, these are written as `&#91;` and the like. */
const NOT_IN_VALUE = /[[\]\\<`\p{Cc}\p{Cs}\u2028\u2029]|&(?=#|\w+;)|^\s|\s$/gu;

/** A name that itself ends like a field gets a backslash before its last bracket. */
export function withFields(name: string, { due, assignee }: Details): string {
  const person = assignee?.replace(NOT_IN_VALUE, (character) => `&#${character.charCodeAt(0)};`);
  return [
    name.replace(LOOKALIKE, "$1\\]"),
    due && `[due:: ${due}]`,
    person && `[assignee:: ${person}]`,
  ]
    .filter(Boolean)
    .join(" ");
}

/**
 * Moves the fields at the end of a line into `details`, and returns the rest. A field that is there
 * already, or whose value is no day or no name, stays in the text.
 */
export function takeFields(line: string, details: Details): string {
  const match = LAST_FIELD.exec(line);
  if (!match) return line;
  const key = match[1].toLowerCase() === "due" ? "due" : "assignee";
  const value = match[2]
    .trim()
    .replace(/&#(\d{1,5});/g, (_, code: string) => String.fromCharCode(Number(code)));
  if (details[key] || !(key === "due" ? isDay : isAssignee)(value)) return line;
  details[key] = value;
  return takeFields(line.slice(0, match.index).trimEnd(), details);
}

/** Takes away the backslash that `withFields` added. In Markdown it is an escape like any other. */
export function unescapeLookalike(name: string): string {
  return name.replace(ESCAPED_LOOKALIKE, "$1]");
}
