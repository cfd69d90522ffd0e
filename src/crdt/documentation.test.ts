import { expect, test } from "vitest";
import * as hooks from "../react/index.js";
import * as library from "./index.js";
import { codeBlocks, examplesOf, runExamples, typeErrors } from "./testing/manual.js";

const examples = examplesOf("library.md");

test("the examples in the library's manual type-check strictly", () => {
  expect(examples).toContain("@ts-expect-error");
  expect(typeErrors(examples)).toBe("");
});

test("they give the results that the manual shows", () =>
  runExamples(examples, { "regraft/crdt": library, "regraft/react": hooks }));

test("the example in the format's description is what the encoder writes, and it loads", () => {
  const [listing] = codeBlocks("formats.md", "text");
  const digits = listing.match(/^([0-9a-f]{2} )+/gm).join("");
  const bytes = new Uint8Array(Buffer.from(digits.replaceAll(" ", ""), "hex"));
  const doc = new library.Doc({ actor: "a" });
  doc.change((tx) => tx.put(library.ROOT, "todo", ["tea"]));
  expect(doc.save()).toEqual(bytes);
  expect(library.Doc.load(bytes).toJSON()).toEqual({ todo: ["tea"] });
});
