import { expect, test } from "vitest";
import { formatLink, parseLink, workspaceInPath } from "./link.js";

const link = { origin: "https://a.test", workspace: "0a".repeat(10), key: "-Key_".repeat(5) };
const text = formatLink(link);

test.each(["_.", "_,", "(_).", "<_>", '"_"', "“_”", "_。", " _\n", "_?!"])(
  "a link is read from %j",
  (sentence) => expect(parseLink(sentence.replace("_", text))).toEqual(link),
);

test("an address may have a full stop after it too", () => {
  expect(workspaceInPath(`/w/${link.workspace}.`)).toBe(link.workspace);
});

test("a link that is cut short or broken says which part is wrong", () => {
  expect(() => parseLink(`${text.slice(0, -9)}…`)).toThrow(/key.*cut short/);
  expect(() => parseLink(`${text}.more`)).toThrow(/key/);
  expect(() => parseLink(text.slice(0, 25))).toThrow(/names no workspace/);
});
