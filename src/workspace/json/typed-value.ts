import type { Json } from "../../crdt/index.js";
import { parseJson } from "../formats/json.js";

const LOOKS_LIKE_JSON = /^(["[{]|(true|false|null|-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?)$)/;

/** Parses typed text as JSON if it looks like JSON. Any other text is a string. */
export function parseTyped(text: string): Json {
  return LOOKS_LIKE_JSON.test(text.trim()) ? parseJson(text) : text;
}
