/** Bytes to text and back, in the forms in which people's programs save it. */
import { CommandError } from "../command-error.js";
import { decodeWindows1252, windows1252Byte } from "./windows-1252.js";

export type Encoding = "UTF-8" | "UTF-16LE" | "UTF-16BE" | "Windows-1252";
export type LineEnd = "\n" | "\r\n" | "\r";

/** How a text is saved. */
export interface TextForm {
  readonly encoding: Encoding;
  readonly hasBom: boolean;
  /** The commonest, if they are mixed. */
  readonly lineEnd: LineEnd;
  readonly hasMixedLineEnds: boolean;
}

export interface DecodedText extends TextForm {
  /** Without a byte-order mark, and with every line end as `\n`. */
  readonly text: string;
}

export interface VerbatimText extends TextForm {
  /** Without a byte-order mark, and with its line ends as they are. */
  readonly raw: string;
}

export const PLAIN: TextForm = {
  encoding: "UTF-8",
  hasBom: false,
  lineEnd: "\n",
  hasMixedLineEnds: false,
};

const BOMS: readonly [Encoding, number[]][] = [
  ["UTF-8", [0xef, 0xbb, 0xbf]],
  ["UTF-16LE", [0xff, 0xfe]],
  ["UTF-16BE", [0xfe, 0xff]],
];
const SAMPLE_LENGTH = 8192;
/** Text has tabs, line ends and page breaks, and logs have backspaces and escapes. */
const BINARY_CONTROL = /[^\P{Cc}\b\t-\r\u{1b}\u{80}-\u{9f}]/gu; // eslint-disable-line no-control-regex
const MAX_CONTROL_SHARE = 0.05;
const MAX_STRAY_SHARE = 0.1;

/**
 * Undefined if the bytes are not text. Bytes that are not Unicode are taken for Windows-1252, which
 * writes them back unchanged. `isPrefix` allows the last character to be cut short.
 */
export function decodeText(bytes: Uint8Array, isPrefix = false): DecodedText | undefined {
  const decoded = decodeVerbatim(bytes, isPrefix);
  if (!decoded) return undefined;
  const { raw, ...form } = decoded;
  return { text: unifyLineEnds(raw), ...form };
}

/** As `decodeText`, but it leaves the line ends alone. */
export function decodeVerbatim(bytes: Uint8Array, isPrefix = false): VerbatimText | undefined {
  const marked = BOMS.find(([, bom]) => bom.every((byte, at) => bytes[at] === byte));
  let encoding = marked?.[0] ?? unmarkedUtf16(bytes) ?? "UTF-8";
  let raw = decodeStrictly(bytes.subarray(marked?.[1].length), encoding, isPrefix);
  if (raw === undefined && !marked && encoding === "UTF-8") {
    [encoding, raw] = ["Windows-1252", decodeWindows1252(bytes)];
  }
  if (raw === undefined || looksBinary(raw)) return undefined;
  return { raw, encoding, hasBom: !!marked, ...lineEndsOf(raw) };
}

/** In words for the user. Undefined if `encodeText` can keep the form. */
export function whyNotEncode(text: string, form: TextForm): string | undefined {
  const at = firstUnwritable(text, form.encoding);
  if (at >= 0) {
    const [character] = text.slice(at, at + 2);
    return `This file is in ${form.encoding}, which cannot hold the “${character}” on line ${lineAt(text, at)}.`;
  }
  return form.hasMixedLineEnds
    ? "This file mixes kinds of line end, and saving would make them all the same."
    : undefined;
}

/** The form to offer when `form` cannot be kept: one kind of line end and, if need be, UTF-8. */
export function nearestForm(text: string, { encoding, hasBom, lineEnd }: TextForm): TextForm {
  const fits = firstUnwritable(text, encoding) < 0;
  return fits ? { ...PLAIN, encoding, hasBom, lineEnd } : { ...PLAIN, lineEnd };
}

/** The inverse of `decodeText`. Throws a CommandError with the words of `whyNotEncode`. */
export function encodeText(text: string, form: TextForm = PLAIN): Uint8Array<ArrayBuffer> {
  const reason = whyNotEncode(text, form);
  if (reason) throw new CommandError(reason);
  return encodeVerbatim(unifyLineEnds(text).replaceAll("\n", form.lineEnd), form);
}

/** The inverse of `decodeVerbatim`, for a text that the encoding can hold. */
export function encodeVerbatim(
  text: string,
  form: Pick<TextForm, "encoding" | "hasBom">,
): Uint8Array<ArrayBuffer> {
  const raw = (form.hasBom ? "\ufeff" : "") + text;
  if (form.encoding === "UTF-8") return new TextEncoder().encode(raw);
  if (form.encoding === "Windows-1252") {
    return new Uint8Array(raw.length).map((_, at) => windows1252Byte(raw.charCodeAt(at)) ?? 0);
  }
  const view = new DataView(new ArrayBuffer(raw.length * 2));
  for (let at = 0; at < raw.length; at++) {
    view.setUint16(at * 2, raw.charCodeAt(at), form.encoding === "UTF-16LE");
  }
  return new Uint8Array(view.buffer);
}

export function unifyLineEnds(text: string): string {
  return text.replace(/\r\n?/g, "\n");
}

/** Counts from 1. */
export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split("\n").length;
}

function decodeStrictly(bytes: Uint8Array, label: string, stream: boolean): string | undefined {
  try {
    return new TextDecoder(label, { fatal: true, ignoreBOM: true }).decode(bytes, { stream });
  } catch {
    return undefined;
  }
}

/** In UTF-16, spaces, line ends and Latin letters have a zero byte, always on the same side. */
function unmarkedUtf16(bytes: Uint8Array): Encoding | undefined {
  let [little, big] = [0, 0];
  const weigh = (byte: number): number => (byte === 0x0a || byte === 0x20 ? 4 : 1);
  for (let at = 0; at + 1 < Math.min(bytes.length, SAMPLE_LENGTH); at += 2) {
    if (bytes[at + 1] === 0) little += weigh(bytes[at]);
    if (bytes[at] === 0) big += weigh(bytes[at + 1]);
  }
  // Other data has zeros too, but on both sides or only here and there.
  const enough = Math.max(2 * Math.min(little, big), Math.min(bytes.length, SAMPLE_LENGTH) / 100);
  if (Math.max(little, big) <= enough || isUtf8WithStrayZeros(bytes)) return undefined;
  return little > big ? "UTF-16LE" : "UTF-16BE";
}

/** Read two bytes at a time, a short text with a zero in it would pass for Chinese. */
function isUtf8WithStrayZeros(bytes: Uint8Array): boolean {
  const sample = bytes.subarray(0, SAMPLE_LENGTH);
  const rest = sample.filter((byte) => byte !== 0);
  if (rest.length < sample.length * (1 - MAX_STRAY_SHARE)) return false;
  return decodeStrictly(rest, "UTF-8", true)?.search(BINARY_CONTROL) === -1;
}

function looksBinary(text: string): boolean {
  const sample = text.slice(0, SAMPLE_LENGTH);
  const controls = sample.match(BINARY_CONTROL)?.length ?? 0;
  return text.includes("\0") || controls > Math.max(1, sample.length * MAX_CONTROL_SHARE);
}

function lineEndsOf(text: string): Pick<TextForm, "lineEnd" | "hasMixedLineEnds"> {
  if (!text.includes("\r")) return { lineEnd: "\n", hasMixedLineEnds: false };
  const count = (end: LineEnd): number => text.split(end).length - 1;
  const pairs = count("\r\n");
  const counts: [LineEnd, number][] = [
    ["\n", count("\n") - pairs],
    ["\r\n", pairs],
    ["\r", count("\r") - pairs],
  ];
  counts.sort((a, b) => b[1] - a[1]);
  return { lineEnd: counts[0][0], hasMixedLineEnds: counts[1][1] > 0 };
}

function firstUnwritable(text: string, encoding: Encoding): number {
  if (encoding !== "Windows-1252") return text.search(/\p{Cs}/u);
  for (let at = 0; at < text.length; at++) {
    if (windows1252Byte(text.charCodeAt(at)) === undefined) return at;
  }
  return -1;
}
