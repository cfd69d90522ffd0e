import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import * as hooks from "../react/index.js";
import * as library from "./index.js";

function codeBlocks(page, language) {
  const text = readFileSync(new URL(`../../docs/${page}`, import.meta.url), "utf8");
  return [...text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map((m) => m[1]);
}

const examples = codeBlocks("library.md", "tsx?").join("\n");

test("the examples in the library's manual type-check strictly", () => {
  const path = resolve("docs/library.tsx");
  const options = {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    jsx: ts.JsxEmit.ReactJSX,
    types: [],
    paths: { "regraft/*": [resolve("src/*/index.ts")] },
  };
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => (resolve(name) === path ? examples : ts.sys.readFile(name));
  const program = ts.createProgram([path], options, host);
  const file = program.getSourceFile(path);
  const faults = [
    ...program.getSyntacticDiagnostics(file),
    ...program.getSemanticDiagnostics(file),
  ];
  expect(file.text).toContain("@ts-expect-error");
  expect(ts.formatDiagnostics(faults, host)).toBe("");
});

test("they give the results that the manual shows", () => {
  const source = examples.replace(/^(.*); \/\/ → (.*)$/gm, "expect($1).toEqual($2);");
  const options = { module: ts.ModuleKind.CommonJS, jsx: ts.JsxEmit.ReactJSX };
  const program = ts.transpile(source, options, "library.tsx");
  const ours = { "regraft/crdt": library, "regraft/react": hooks };
  const require = (name) => ours[name] ?? createRequire(import.meta.url)(name);
  expect.assertions(1 + examples.match(/→/g).length);
  expect(program).toContain("expect(");
  new Function("require", "exports", "expect", program)(require, {}, expect);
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
