import fc from "fast-check";
import { expect, test } from "vitest";
import { parseJson, readJson } from "./json.js";
import { writeJson } from "./json-writer.js";

test.each([
  ['{\n  "a": 1,\n}', /^Line 3, column 1: .*comma/],
  ["[1\n 2]", /^Line 2, column 2: A comma is missing/],
  ["{'a': 1}", /^Line 1, column 2: .*double quotes/],
  ["// why\n1", /^Line 1, column 1: JSON has no comments/],
  ["{}\n{}", /^Line 2, column 1: More follows/],
  ["", /^Line 1, column 1: A value is missing/],
  ["[01]", /^Line 1, column 3/],
  ['{"a": {"a": 1},\n "\\u0061": 2}', /^Line 2, column 2: The key “a” is repeated from line 1/],
  ["[9007199254740993]", /^Line 1, column 2: .*9007199254740993 would lose digits/],
  ["0.1234567890123456789", /lose digits/],
  ["1e400", /lose digits/],
  ["1e-400", /lose digits/],
  ["[".repeat(100_000), /^Line 1, column 501: .*nested/],
])("refusal %#", (text, message) => expect(() => parseJson(text)).toThrow(message));

test("another spelling of a number is no loss", () => {
  const text = "[1.0, 1E3, 0.10, -0.0, 1e21, 0.0000001, 9007199254740992]";
  expect(parseJson(text)).toEqual(JSON.parse(text));
});

test("reads UTF-16 with a mark, and any key", () => {
  const json = readJson(Buffer.from('\ufeff{"__proto__": "é"}\r\n', "utf16le"));
  expect(writeJson(json)).toBe('{\n  "__proto__": "é"\n}\n');
});

test("writes what it reads", () => {
  const roundTrip = (json) => void expect(readJson(Buffer.from(writeJson(json)))).toEqual(json);
  fc.assert(fc.property(fc.jsonValue({ stringUnit: "binary" }), roundTrip), {
    seed: 1,
    numRuns: 500,
  });
  expect(writeJson({ b: [], a: [-0, {}] })).toBe(
    '{\n  "a": [\n    -0,\n    {}\n  ],\n  "b": []\n}\n',
  );
});

test("takes for JSON exactly what the standard does", () => {
  const token = fc.constantFrom(...'[]{},:"\\01-+.e \t\n\v\xa0u/', '"a"', "true", "null");
  const agrees = (text) => {
    const outcome = (parse) => {
      try {
        return { value: parse(text) };
      } catch (error) {
        return { line: parse === parseJson ? error.line > 0 : true };
      }
    };
    expect(outcome(parseJson)).toEqual(outcome(JSON.parse));
  };
  fc.assert(fc.property(fc.string({ unit: token, maxLength: 5 }), agrees), {
    seed: 1,
    numRuns: 3000,
  });
});
