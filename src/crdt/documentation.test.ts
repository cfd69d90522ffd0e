import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import * as library from "./index.js";

function codeBlocks(page, language) {
  const text = readFileSync(new URL(`../../docs/${page}`, import.meta.url), "utf8");
  return [...text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map((m) => m[1]);
}

test("the examples in the library's manual give the results that it shows", () => {
  const source = codeBlocks("library.md", "js").join("\n");
  const program = source
    .replace(/^import (\{.*\}) from "regraft\/crdt";$/gm, "const $1 = library;")
    .replace(/^(.*); \/\/ → (.*)$/gm, "expect($1).toEqual($2);");
  expect.assertions(1 + source.match(/→/g).length);
  expect(program).toContain("expect(");
  new Function("library", "expect", program)(library, expect);
});

test("the example in the format's description is what the encoder writes, and it loads", () => {
  const [listing] = codeBlocks("formats.md", "text");
  const digits = listing.match(/^([0-9a-f]{2} )+/gm).join("");
  const bytes = new Uint8Array(Buffer.from(digits.replaceAll(" ", ""), "hex"));
  const doc = new library.Doc({ actor: "a" });
  doc.change((tx) => tx.put(library.ROOT, "todo", ["tea"]));
  expect(doc.save()).toEqual(bytes);
  expect(library.Doc.load(bytes).toJSON()).toEqual({ todo: ["tea"] });
});
