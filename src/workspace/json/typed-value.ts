import type { Json } from "../../crdt/index.js";
import { parseJson } from "../formats/json.js";

const LOOKS_LIKE_JSON = /^(["[{]|(true|false|null|-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?)$)/;

/** What someone means by what they typed: JSON if it looks like it, and otherwise that very text. */
export function parseTyped(text: string): Json {
  return LOOKS_LIKE_JSON.test(text.trim()) ? parseJson(text) : text;
}
