import type { Json } from "../../crdt/index.js";

/** Deeper values are indented no further, so that the text grows only in step with the value. */
const MAX_INDENT = 100;

/** Indented by two spaces, with sorted keys. Unlike `JSON.stringify` it keeps −0 and takes any depth. */
export function writeJson(value: Json): string {
  const parts: string[] = [];
  const pending: (string | [Json, number])[] = ["\n", [value, 0]];
  const newLine = (depth: number): string => `\n${"  ".repeat(Math.min(depth, MAX_INDENT))}`;
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (typeof next === "string") {
      parts.push(next);
      continue;
    }
    const [json, depth] = next;
    if (json === null || typeof json !== "object") {
      parts.push(Object.is(json, -0) ? "-0" : JSON.stringify(json));
      continue;
    }
    const members = membersOf(json);
    const [opening, closing] = Array.isArray(json) ? "[]" : "{}";
    parts.push(opening);
    pending.push(members.length > 0 ? newLine(depth) + closing : closing);
    for (let at = members.length - 1; at >= 0; at--) {
      const [label, member] = members[at];
      pending.push([member, depth + 1], (at > 0 ? "," : "") + newLine(depth + 1) + label);
    }
  }
  return parts.join("");
}

function membersOf(json: Json[] | Record<string, Json>): [label: string, value: Json][] {
  if (Array.isArray(json)) return json.map((member) => ["", member]);
  return Object.keys(json)
    .sort()
    .map((key) => [`${JSON.stringify(key)}: `, json[key]]);
}
