/** The rule for names. One that a user gives is checked, and one that a command makes up is fitted. */
import { stemLength } from "./files/file-types.js";
import type { RowKind } from "./hierarchy.js";
import { truncate } from "./text/graphemes.js";

/** In UTF-16 code units. */
export const MAX_NAME_LENGTH = 2000;

/**
 * In words for the user, or undefined if the name will do. A task's name is typed text, and has no
 * limit. A JSON value's name is its key, which may be empty.
 */
export function whyNotName(name: string, kind: RowKind): string | undefined {
  if (name === "" && kind !== "value") return "A name cannot be empty.";
  if (name.length <= MAX_NAME_LENGTH || kind === "task") return undefined;
  return `A name can have up to ${MAX_NAME_LENGTH} characters.`;
}

/** Adds `suffix` to a name, before a file's extension. The name is cut if the whole would be too long. */
export function fitName(name: string, kind: RowKind, suffix = ""): string {
  const stem = kind === "file" ? name.slice(0, stemLength(name)) : name;
  const ending = suffix + name.slice(stem.length);
  return truncate(stem, MAX_NAME_LENGTH - ending.length) + ending;
}

/** The name for a folder, a list or a JSON item that is made from a file. */
export function nameFromFile(fileName: string): string {
  return truncate(fileName.slice(0, stemLength(fileName)), MAX_NAME_LENGTH) || "Untitled";
}
