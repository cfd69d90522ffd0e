/** Type-checks and runs the examples in the manual. A page's code blocks form one program. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { runInThisContext } from "node:vm";
import ts from "typescript";
import { expect } from "vitest";

/** `language` is a regular expression. */
export function codeBlocks(page: string, language: string): string[] {
  const text = readFileSync(resolve("docs", page), "utf8");
  return [...text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map((m) => m[1]);
}

export function examplesOf(page: string): string {
  return codeBlocks(page, "tsx?").join("\n");
}

/** What a strict compiler says of a program that imports the package. Empty if it has no errors. */
export function typeErrors(source: string): string {
  const path = resolve("docs/examples.tsx");
  const options: ts.CompilerOptions = {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    jsx: ts.JsxEmit.ReactJSX,
    types: [],
    paths: {
      "regraft/node": [resolve("src/client/node.ts")],
      "regraft/*": [resolve("src/*/index.ts")],
    },
  };
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => (resolve(name) === path ? source : ts.sys.readFile(name));
  const program = ts.createProgram([path], options, host);
  const file = program.getSourceFile(path);
  const errors = [
    ...program.getSyntacticDiagnostics(file),
    ...program.getSemanticDiagnostics(file),
  ];
  return ts.formatDiagnostics(errors, host);
}

/**
 * Runs a program, and checks each `expression; // → result` in it. `modules` holds the package's
 * entry points by name. It must be the only source of assertions in its test.
 */
export async function runExamples(source: string, modules: Record<string, object>): Promise<void> {
  const checked = source.replace(/^(.*); \/\/ → (.*)$/gm, "expect($1).toEqual($2);");
  const options = {
    module: ts.ModuleKind.CommonJS,
    target: ts.ScriptTarget.ES2022,
    jsx: ts.JsxEmit.ReactJSX,
  };
  const program = ts.transpile(checked, options, "examples.tsx");
  const require = (name: string): unknown => modules[name] ?? createRequire(import.meta.url)(name);
  // Counts the arrows, so that one which the pattern missed, or which never ran, fails the test.
  expect.assertions(source.split("→").length);
  expect(program).toContain("expect(");
  const run = runInThisContext(`async (require, exports, expect) => {${program}\n}`) as Program;
  await run(require, {}, expect);
}

type Program = (require: unknown, exports: object, check: typeof expect) => Promise<void>;
