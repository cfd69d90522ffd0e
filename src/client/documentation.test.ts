import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { temporaryFolder, TestRelay } from "../../server/testing/test-relay.js";
import * as crdt from "../crdt/index.js";
import { examplesOf, runExamples, typeErrors } from "../crdt/testing/manual.js";
import * as client from "./index.js";
import { folderStorage } from "./node.js";

const examples = examplesOf("client.md");

test("the examples in the client's manual type-check strictly", () => {
  expect(typeErrors(examples)).toBe("");
});

test("they give the results that the manual shows", async () => {
  const [relay, folder] = [await TestRelay.start(), temporaryFolder()];
  await runExamples(examples.replaceAll("http://127.0.0.1:8080", relay.url), {
    "regraft/crdt": crdt,
    "regraft/client": client,
    "regraft/node": { folderStorage: (path) => folderStorage(join(folder, path)) },
  });
});

test("its table of options has every option, and no other", () => {
  const [, section] = /^## Options$(.*?)^## /ms.exec(readFileSync("docs/client.md", "utf8"));
  const rows = [...section.matchAll(/^\| `(\w+)`/gm)].map(([, name]) => `${name}: true`);
  const program = `
    import type { ConnectOptions, OpenOptions } from "regraft/client";
    const listed: Record<keyof ConnectOptions | keyof OpenOptions, true> = { ${rows.join()} };`;
  expect(typeErrors(program)).toBe("");
});
