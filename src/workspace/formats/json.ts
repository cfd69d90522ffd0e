/** JSON files, read strictly: what a JSON item could not hold exactly is refused, never changed. */
import { printParseErrorCode, visit } from "jsonc-parser";
import type { Json } from "../../crdt/index.js";
import type { NewItem } from "../item.js";
import { nameFromFile } from "../names.js";
import { quote, shorten } from "../quoting.js";
import { checkDepth, FormatError, readSource } from "./source.js";

const SYNTAX_ERRORS: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  InvalidSymbol: "This is not JSON. Text and keys go in double quotes.",
  PropertyNameExpected:
    "A key in double quotes is missing here, or the comma before is one too many.",
  ValueExpected: "A value is missing here.",
  ColonExpected: "A colon is missing here.",
  CommaExpected: "A comma is missing here.",
  CloseBraceExpected: "A closing } is missing here.",
  CloseBracketExpected: "A closing ] is missing here.",
  EndOfFileExpected: "More follows the end of the value. A JSON file holds one value.",
  InvalidCommentToken: "JSON has no comments.",
  UnexpectedEndOfComment: "JSON has no comments.",
  UnexpectedEndOfString: "This string has no closing quote.",
  UnexpectedEndOfNumber: "This number is cut short.",
  InvalidUnicode: "This string has a \\u without four hexadecimal digits.",
  InvalidEscapeCharacter: "This string has an unknown escape. Write a backslash as \\\\.",
  InvalidCharacter: "This string has a tab or a control character, which must be escaped.",
};

/** Throws a FormatError with the line and column of the first fault. */
export function readJson(bytes: Uint8Array): Json {
  return parseJson(readSource(bytes));
}

/** A JSON item that is named after its file. */
export function readJsonItem(fileName: string, bytes: Uint8Array): NewItem {
  return { kind: "json", name: nameFromFile(fileName), value: readJson(bytes) };
}

export function parseJson(text: string): Json {
  // For each open map, the line of each of its keys.
  const open: (Map<string, number> | undefined)[] = [];
  const begin = (keys: Map<string, number> | undefined, line: number, column: number): void =>
    checkDepth(open.push(keys), line + 1, column + 1);
  const refuse = (reason: string, line: number, column: number): never => {
    throw new FormatError(reason, line + 1, column + 1);
  };

  visit(
    text,
    {
      onObjectBegin: (_at, _length, line, column) => begin(new Map(), line, column),
      onArrayBegin: (_at, _length, line, column) => begin(undefined, line, column),
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onObjectProperty(key, _at, _length, line, column) {
        const first = open.at(-1)?.get(key);
        if (first) {
          const reason = `The key ${quote(key)} is repeated from line ${first}. Rename or remove one.`;
          refuse(reason, line, column);
        }
        open.at(-1)?.set(key, line + 1);
      },
      onLiteralValue(value, at, length, line, column) {
        const reason = typeof value === "number" && whyNotExact(text.slice(at, at + length));
        if (reason) refuse(reason, line, column);
      },
      onError: (code, _at, _length, line, column) =>
        refuse(SYNTAX_ERRORS[printParseErrorCode(code)] ?? "This is not JSON.", line, column),
    },
    { disallowComments: true },
  );
  // What has passed the checks above is JSON.
  return JSON.parse(text) as Json;
}

/** Another spelling of the same number, such as 1 for 1.0, loses nothing. */
function whyNotExact(written: string): string | undefined {
  const kept = String(Number(written));
  if (kept === written || decimal(kept) === decimal(written)) return undefined;
  return `The number ${shorten(written)} would lose digits and become ${kept}. Put it in quotes to keep it.`;
}

/** A number's significant digits and the place of the first, which are the same in every spelling. */
function decimal(number: string): string {
  const [mantissa, exponent = "0"] = number.replace(/^-/, "").split(/e/i);
  const [whole, fraction = ""] = mantissa.split(".");
  const digits = whole + fraction;
  const first = digits.search(/[^0]/);
  if (first < 0) return "0";
  const significant = digits.slice(first, digits.search(/[^0]0*$/) + 1);
  return `${significant}e${Number(exponent) + whole.length - first}`;
}
