import fc from "fast-check";
import { expect, test } from "vitest";
import { isEncodingAssumed, readSource } from "./source.js";
import { decodeText, encodeText, nearestForm, PLAIN, whyNotEncode } from "./text.js";

const latin = (text) => Uint8Array.from(Buffer.from(text, "latin1"));
const utf8 = (text) => Uint8Array.from(Buffer.from(text));
const little = (text) => Uint8Array.from(Buffer.from(text, "utf16le"));
const big = (text) => Uint8Array.from(Buffer.from(text, "utf16le").swap16());

test.each([
  ["UTF-8", false, "\n", utf8("café €\nb")],
  ["UTF-8", true, "\r\n", utf8("\ufeffcafé €\r\nb")],
  ["UTF-16LE", true, "\r\n", little("\ufeffcafé €\r\nb")],
  ["UTF-16LE", false, "\n", little("café €\nb")],
  ["UTF-16BE", true, "\r", big("\ufeffcafé €\rb")],
  ["UTF-16BE", false, "\n", big("café €\nb")],
  ["Windows-1252", false, "\r\n", latin("caf\xe9 \x80\r\nb")],
])("reads and writes back %s (mark: %s, line end: %j)", (encoding, hasBom, lineEnd, bytes) => {
  const decoded = decodeText(bytes);
  expect(decoded).toEqual({ ...PLAIN, text: "café €\nb", encoding, hasBom, lineEnd });
  expect(encodeText(decoded.text, decoded)).toEqual(bytes);
});

test.each(["- one\n- two\0\n- three\n", "- one\n- two\0\n- café\n\n"])(
  "does not take %j for UTF-16",
  (text) => expect(() => readSource(utf8(text))).toThrow(/^Line 2: .*zero byte/),
);

test("finds unmarked UTF-16 in a script with few zero bytes", () => {
  expect(decodeText(little("一つの報告書です\n次の行")).text).toBe("一つの報告書です\n次の行");
});

test("whatever it takes for text is written back byte for byte, or refused", () => {
  const byte = fc.oneof(fc.constantFrom(0, 10, 13, 32, 97, 0xfe, 0xff), fc.nat(255));
  let texts = 0;
  const keepsBytes = (numbers) => {
    const bytes = Uint8Array.from(numbers);
    const decoded = decodeText(bytes);
    if (!decoded || decoded.hasMixedLineEnds) return;
    texts++;
    expect(encodeText(decoded.text, decoded)).toEqual(bytes);
  };
  fc.assert(fc.property(fc.array(byte), keepsBytes), { seed: 1, numRuns: 2000 });
  expect(texts).toBeGreaterThan(1000);
});

test("tells other data from text", () => {
  expect(decodeText(latin("\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01"))).toBeUndefined();
  expect(decodeText(new Uint8Array(100))).toBeUndefined();
  expect(decodeText(utf8("\x1b[31mred\x1b[0m\f")).encoding).toBe("UTF-8");
  expect(decodeText(new Uint8Array()).text).toBe("");
});

test("a prefix may end inside a character", () => {
  expect(decodeText(utf8("ab€").subarray(0, 4), true)).toMatchObject({ ...PLAIN, text: "ab" });
});

test("says when a form cannot be kept, and offers the nearest", () => {
  const western = decodeText(latin("caf\xe9\r\n"));
  expect(() => encodeText("café\n🙂", western)).toThrow(/Windows-1252.*“🙂” on line 2/);
  expect(nearestForm("🙂", western)).toEqual({ ...PLAIN, lineEnd: "\r\n" });

  const mixed = decodeText(utf8("a\r\nb\r\nc\n"));
  expect(whyNotEncode(mixed.text, mixed)).toMatch(/mixes/);
  expect(encodeText(mixed.text, nearestForm(mixed.text, mixed))).toEqual(utf8("a\r\nb\r\nc\r\n"));
});

test("importers get no guesses", () => {
  expect(readSource(latin("\x84Gru\xdf\x93"))).toBe("„Gruß“");
  expect(() => readSource(latin("caf\xc3\xa9\nna\xefve"))).toThrow(/^Line 2: .*UTF-8/);
  expect(() => readSource(latin("\xef\xbb\xbfa\n\xff"))).toThrow(/^Line 2: .*UTF-8/);
  expect(readSource(latin("«\xa0À\xa0» ääöä ----"))).toBe("«\xa0À\xa0» ääöä ----");
  expect(() => readSource(latin("\xbe\xaa\xbe\xae\xb4\xb3"))).toThrow(/does not name/);
  expect(() => readSource(latin("\x83e\x83X\x83g"))).toThrow(/does not name/);
  expect(() => readSource(utf8(`${"line\n".repeat(50)}a\0`))).toThrow(/^Line 51: .*zero byte/);
  const russian = latin("a\n\xcf\xf0\xe8\xe2\xe5\xf2");
  expect(() => readSource(russian)).toThrow(/^Line 2: .*does not name/);
  const declared = Buffer.concat([utf8('<?xml encoding="windows-1251"?>'), russian]);
  expect(readSource(declared)).toMatch(/Привет$/);
  expect([latin("\xe9"), utf8("é"), declared].map(isEncodingAssumed)).toEqual([true, false, false]);
  expect(() => readSource(new Uint8Array(17 << 20))).toThrow(/up to 16 MiB/);
});
