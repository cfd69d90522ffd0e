/** The one place where importers get their text. It refuses what it would have to guess at. */
import { CommandError } from "../command-error.js";
import { decodeText, lineAt, unifyLineEnds } from "./text.js";

export const MAX_SOURCE_BYTES = 16 << 20;
/** Of tasks inside tasks, and of JSON values. */
export const MAX_DEPTH = 500;

const DECLARATION = /^\s*<\?xml[^>]*?encoding\s*=\s*["']([^"']+)/;
const DECLARATION_BYTES = 200;
/** Bytes that Windows-1252 lacks, four different marks or accented letters in a row, or Japanese kana. */
const NOT_WESTERN =
  /[\x81\x8d\x8f\x90\x9d]|(?=[^\p{ASCII}\xa0]{4})(.)(?!\1)(.)(?!\1|\2)(.)(?!\1|\2|\3)|(?:[‚ƒ].){2}/u;

/** A file that cannot be imported. The message names the cause and, if there is one, the place. */
export class FormatError extends CommandError {
  constructor(
    reason: string,
    readonly line?: number,
    readonly column?: number,
  ) {
    const place = column === undefined ? `Line ${line}` : `Line ${line}, column ${column}`;
    super(line === undefined ? reason : `${place}: ${reason}`);
  }
}

/** Lets a caller refuse a file before reading it. */
export function checkSourceSize(bytes: number): void {
  if (bytes > MAX_SOURCE_BYTES) {
    throw new FormatError(
      `A list or a JSON item can be made from up to ${MAX_SOURCE_BYTES >> 20} MiB.`,
    );
  }
}

export function checkDepth(depth: number, line?: number, column?: number): void {
  if (depth > MAX_DEPTH) {
    throw new FormatError(`This is nested more than ${MAX_DEPTH} levels deep.`, line, column);
  }
}

/** The encoding that an XML file declares counts, unless the file is plainly Unicode. */
export function readSource(bytes: Uint8Array): string {
  checkSourceSize(bytes.length);
  const decoded = decodeText(bytes);
  if (!decoded) throw whyNotText(bytes);
  const { text, encoding } = decoded;
  const declared = declaredEncoding(bytes);
  const isSevenBit = encoding === "UTF-8" && !decoded.hasBom && text.length === bytes.length;
  const label = declared && (encoding === "Windows-1252" || isSevenBit) && canonical(declared);
  if (label && label !== "windows-1252" && !label.startsWith("utf-")) return decodeAs(label, bytes);
  if (encoding === "Windows-1252" && label !== "windows-1252") checkIsWestern(bytes, text);
  return text;
}

/** A few words in another code page can pass for Windows-1252, so the user may want to know. */
export function isEncodingAssumed(bytes: Uint8Array): boolean {
  return decodeText(bytes)?.encoding === "Windows-1252" && !declaredEncoding(bytes);
}

function declaredEncoding(bytes: Uint8Array): string | undefined {
  return DECLARATION.exec(String.fromCharCode(...bytes.subarray(0, DECLARATION_BYTES)))?.[1];
}

function canonical(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw new FormatError(`The encoding “${label}” is not known. Save the file as UTF-8.`, 1);
  }
}

function decodeAs(label: string, bytes: Uint8Array): string {
  const text = unifyLineEnds(new TextDecoder(label).decode(bytes));
  if (text.includes("\ufffd")) throw damaged(text, label.toUpperCase());
  return text;
}

function damaged(text: string, encoding: string): FormatError {
  const reason = `The file is in ${encoding}, but some bytes here are not. Save it again as UTF-8.`;
  return new FormatError(reason, lineAt(text, text.indexOf("\ufffd")));
}

function whyNotText(bytes: Uint8Array): FormatError {
  const lenient = unifyLineEnds(new TextDecoder().decode(bytes));
  if (bytes[0] === 0xef && !lenient.includes("\0") && lenient.includes("\ufffd")) {
    return damaged(lenient, "UTF-8");
  }
  const [beforeZero] = lenient.split("\0", 1);
  if (beforeZero !== lenient && beforeZero.includes("\n") && !beforeZero.includes("\ufffd")) {
    return new FormatError(
      "There is a zero byte here, which text never has.",
      lineAt(lenient, beforeZero.length),
    );
  }
  return new FormatError("This is not text in UTF-8, UTF-16 or Windows-1252.");
}

/** Any bytes can be read as Windows-1252, so damaged UTF-8 and other code pages would pass as nonsense. */
function checkIsWestern(bytes: Uint8Array, text: string): void {
  const asUtf8 = unifyLineEnds(new TextDecoder().decode(bytes));
  const beyondAscii = asUtf8.match(/\P{ASCII}/gu) ?? [];
  const valid = beyondAscii.filter((character) => character !== "\ufffd").length;
  if (valid > beyondAscii.length / 2 || /Ã[\xa0-\xbf]|â€/.test(text))
    throw damaged(asUtf8, "UTF-8");

  const foreign = text.search(NOT_WESTERN);
  if (foreign >= 0) {
    const reason = "The file is in an encoding that it does not name. Save it as UTF-8.";
    throw new FormatError(reason, lineAt(text, foreign));
  }
}
