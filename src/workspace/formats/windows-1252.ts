/** `TextEncoder` writes only UTF-8, and some releases of Node read this code page as Latin-1. */

/** The characters of bytes 0x80 to 0x9f. Every other byte is its own code point. */
const HIGH = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
const UNITS = Uint16Array.from({ length: 256 }, (_, byte) =>
  byte >= 0x80 && byte < 0xa0 ? HIGH.charCodeAt(byte - 0x80) : byte,
);
const BYTES = new Map(Array.from(UNITS, (unit, byte) => [unit, byte]));

export function decodeWindows1252(bytes: Uint8Array): string {
  const units = new Uint16Array(bytes).map((byte) => UNITS[byte]);
  return new TextDecoder("utf-16le").decode(units);
}

/** The byte for a UTF-16 unit, if the code page has one. */
export function windows1252Byte(unit: number): number | undefined {
  return BYTES.get(unit);
}
